/* Learns targets that exclude each other and may all call each other, as the relations of a family
 * do. Each round finds the shortest rules that it can over what the rounds before derive, so that
 * long derivations are explained by recursion and not by long rules. */
#ifndef DLP_LEARN_INDUCTION_JOINT_H
#define DLP_LEARN_INDUCTION_JOINT_H

#include "learn/induction/course.h"

/* Finishes all targets, or none where such rules explain too little. */
bool learn_jointly(Course *course);

#endif

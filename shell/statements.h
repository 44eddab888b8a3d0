/* The statements that have files of their own. Each reports its error and returns false; the caller
 * then rolls the program back. */
#ifndef DLP_SHELL_STATEMENTS_H
#define DLP_SHELL_STATEMENTS_H

#include "shell/session.h"

/* load.c and save.c: relations and triples. */
bool run_load_relation(Session *session, const Statement *statement);
bool run_load_triples(Session *session, const Statement *statement);
bool run_save_relation(Session *session, const Statement *statement);

/* popper.c */
bool run_load_popper(Session *session, const Statement *statement);

/* matrices.c and models.c */
bool run_show_matrices(Session *session, const Statement *statement);
bool run_save_matrices(Session *session, const Statement *statement);
bool run_models(Session *session, const Statement *statement);

/* neural.c. Labels in an IDX or .npy file, which run_load_relation() passes on, come here too. */
bool run_load_tensors(Session *session, const Statement *statement);
bool run_load_labels(Session *session, const Statement *statement, const char *path);
bool run_load_weights(Session *session, const Statement *statement);
bool run_network(Session *session, const Statement *statement);
bool run_neural(Session *session, const Statement *statement);

/* completion.c. Rules in another system's format, which `format` names, are saved here. */
bool run_predict(Session *session, const Statement *statement);
bool run_save_predictions(Session *session, const Statement *statement);
bool run_load_rules(Session *session, const Statement *statement);
bool run_export_rules(Session *session, const Statement *statement);

/* learning.c */
bool run_learn(Session *session, const Statement *statement);
bool run_evaluate(Session *session, const Statement *statement);
bool run_save_rules(Session *session, const Statement *statement);
bool run_show_templates(Session *session, const Statement *statement);
bool run_show_holes(Session *session, const Statement *statement);

/* For --check: the faults that show without any data. */
bool analyse_load_table(Session *session, const Statement *statement);
bool analyse_load_popper(Session *session, const Statement *statement);
bool analyse_load_tensors(Session *session, const Statement *statement);
bool analyse_load_weights(Session *session, const Statement *statement);
bool analyse_save_matrices(Session *session, const Statement *statement);
bool analyse_models(Session *session, const Statement *statement);
bool analyse_save_relation(Session *session, const Statement *statement);
bool analyse_save_rules(Session *session, const Statement *statement);
bool analyse_predict(Session *session, const Statement *statement);
bool analyse_save_predictions(Session *session, const Statement *statement);
bool analyse_load_rules(Session *session, const Statement *statement);
bool analyse_lesson(Session *session, const Statement *statement);
bool analyse_evaluate(Session *session, const Statement *statement);

#endif

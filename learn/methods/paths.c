/* The mixture over paths of Sen et al. (2022), with rules that name constants beside the chains:
 * a fact's score is the sum of the weights of the rules that reach it. See learn/paths/. */
#include "learn/methods/method.h"
#include "learn/paths/weigh.h"

static bool learn_paths(Task *task, Model *model)
{
    if (task->settings.has_semantics && task->settings.semantics != SEMANTICS_VOTE)
        return report_error(task->context, option_find(task->options, "semantics")->where,
                            "paths are weighed under the semantics vote alone");
    if (task->using.count > 0) {
        report_error(task->context, task->where,
                     "paths finds its own rules, and takes no templates");
        return report_hint(task->context, "leave out `using`, or the method");
    }
    return paths_weigh(task, model, NULL, true);
}

const Method paths_method = {"paths", "rules depth epochs rate semantics constants against",
                             learn_paths};

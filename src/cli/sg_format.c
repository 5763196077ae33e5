/* With no verb, the command line is sg_format's. */
#include "cli.h"

bool sg_format_choose_verb(struct request *request, struct problem *problem)
{
    const bool formats =
        given(request, OPT_FORMAT) || given(request, OPT_PRESET) || given(request, OPT_TAPE);

    request->verb = formats ? VERB_FORMAT : given(request, OPT_RESIZE) ? VERB_RESIZE : VERB_INFO;
    if (formats && given(request, OPT_RESIZE))
        return fail(problem, STATUS_CONTRADICTION, "a format and --resize cannot be used together");
    if (given(request, OPT_RESIZE) && !given(request, OPT_COUNT))
        return fail(problem, STATUS_CONTRADICTION, "--resize needs --count");
    return true;
}

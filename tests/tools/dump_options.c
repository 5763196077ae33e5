/* Prints the verbs and the option table as JSON, for tests/cli/test_manual.py. */
#include "../../src/cli/cli.h"

static void add_texts(json_object *values, const char *key, const char *const *texts)
{
    json_object *list = values_list(values, key);

    for (; texts && *texts; texts++)
        values_text(list, NULL, "%s", *texts);
}

static json_object *describe(const struct option_spec *spec)
{
    json_object *option = values_new();
    json_object *verbs = values_list(option, "verbs");

    for (enum verb verb = 0; verb < VERB_COUNT; verb++)
        if (spec->verbs & VERB_BIT(verb))
            values_text(verbs, NULL, "%s", verb_names[verb]);
    values_text(option, "name", "%s", spec->name);
    values_text(option, "letter", "%.1s", &spec->letter);
    values_text(option, "value", "%s", spec->value_name ? spec->value_name : "");
    values_flag(option, "optional", spec->kind == VALUE_OPTIONAL_WORD);
    add_texts(option, "words", spec->words);
    values_number(option, "minimum", spec->minimum);
    values_number(option, "maximum", spec->maximum);
    return option;
}

int main(void)
{
    json_object *table = values_new();
    json_object *options = values_list(table, "options");

    add_texts(table, "verbs", verb_names);
    for (const struct option_spec *spec = option_table; spec->name; spec++)
        json_object_array_add(options, describe(spec));
    puts(json_object_to_json_string(table));
    json_object_put(table);
    return 0;
}

/* Named values as labelled lines. */
#include <ctype.h>
#include <string.h>

#include "printer.h"

enum {
    INDENT = 2,
    VALUE_COLUMN = 32
};

static const char size_suffix[] = "_bytes";

static bool is_size_key(const char *key)
{
    const size_t length = strlen(key);

    return length >= sizeof size_suffix &&
           strcmp(key + length - (sizeof size_suffix - 1), size_suffix) == 0;
}

char *key_words(const char *key)
{
    char *label = xstrdup(key);

    if (is_size_key(key))
        label[strlen(key) - (sizeof size_suffix - 1)] = '\0';
    for (char *at = label; *at; at++)
        if (*at == '_')
            *at = ' ';
    label[0] = (char)toupper((unsigned char)label[0]);
    return label;
}

char *value_words(const char *key, const json_object *value)
{
    char *words = NULL;

    switch (json_object_get_type(value)) {
    case json_type_null:
        return xstrdup("-");
    case json_type_boolean:
        return xstrdup(json_object_get_boolean(value) ? "yes" : "no");
    case json_type_array:
        for (size_t i = 0; i < json_object_array_length(value); i++) {
            AUTO_FREE char *item = value_words(key, json_object_array_get_idx(value, i));
            text_join(&words, ", ", "%s", item);
        }
        return words ? words : xstrdup("-");
    default:
        if (is_size_key(key))
            return xstrdup(text_size(json_object_get_uint64(value)).text);
        return xstrdup(json_object_get_string((json_object *)value));
    }
}

static bool is_list_of_groups(const json_object *value)
{
    return json_object_is_type(value, json_type_array) && json_object_array_length(value) > 0 &&
           json_object_is_type(json_object_array_get_idx(value, 0), json_type_object);
}

static void print_group(const json_object *group, int indent)
{
    json_object_object_foreach (group, key, value) {
        AUTO_FREE char *label = key_words(key);

        if (indent == INDENT && text_equal(key, "device"))
            continue;
        if (json_object_is_type(value, json_type_object)) {
            printf("%*s%s:\n", indent, "", label);
            print_group(value, indent + INDENT);
        } else if (is_list_of_groups(value)) {
            printf("%*s%s:\n", indent, "", label);
            print_group_table(value, indent + INDENT);
        } else {
            AUTO_FREE char *words = value_words(key, value);
            const int gap = MAX(VALUE_COLUMN - indent - (int)strlen(label) - 1, 1);
            print_wrapped(stdout, indent, VALUE_COLUMN, "%s:%*s%s", label, gap, "", words);
        }
    }
}

void print_info(const struct outcome *outcome)
{
    print_wrapped(stdout, 0, INDENT, "%s", outcome->device);
    print_group(outcome->values, INDENT);
}

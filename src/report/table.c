/* Tables, through libsmartcols. */
#include <ctype.h>
#include <libsmartcols.h>
#include <string.h>

#include "printer.h"

struct column {
    const char *heading;
    char *(*cell)(const struct outcome *outcome, const char *key); /* NULL for an empty cell */
    const char *key;
    int flags;
};

static char *value_cell(const struct outcome *outcome, const char *key)
{
    const json_object *value = json_object_object_get(outcome->values, key);

    if (!value || (json_object_is_type(value, json_type_array) && !json_object_array_length(value)))
        return NULL;
    return value_words(key, value);
}

static char *nodes_cell(const struct outcome *outcome, const char *key)
{
    const json_object *nodes = json_object_object_get(outcome->values, key);
    char *cell = NULL;

    for (size_t i = 0; nodes && i < json_object_array_length(nodes); i++)
        text_join(&cell, ",", "%s",
                  basename(json_object_get_string(json_object_array_get_idx(nodes, i))));
    return cell ? cell : value_cell(outcome, "device");
}

static char *model_cell(const struct outcome *outcome, const char *key)
{
    const char *vendor = values_get_text(outcome->values, "vendor");
    const char *product = values_get_text(outcome->values, key);

    return vendor && product ? text_format("%s %s", vendor, product) : NULL;
}

static char *state_cell(const struct outcome *outcome, const char *key)
{
    char *cell = value_cell(outcome, key);

    if (values_has(outcome->values, "percent"))
        text_append(&cell, " %" PRIu64 "%%", values_get_number(outcome->values, "percent"));
    if (values_has(outcome->values, "attention"))
        text_append(&cell, " !");
    return cell;
}

static char *result_cell(const struct outcome *outcome, const char *key)
{
    (void)key;
    return xstrdup(result_name(outcome->result));
}

static char *time_cell(const struct outcome *outcome, const char *key)
{
    (void)key;
    return outcome->sent ? xstrdup(text_duration(outcome->elapsed_seconds).text) : NULL;
}

static struct libscols_table *table_new(void)
{
    struct libscols_table *table = must_have(scols_new_table());

    scols_table_enable_colors(table, terminal_has_colour(stdout));
    scols_table_enable_noencoding(table, 1); /* the text is clean already */
    return table;
}

/* A column that is empty for every drive is left out, to save width. */
static void fill_column(struct libscols_table *table, const struct column *column, size_t place,
                        const struct outcome *const *outcomes, size_t count)
{
    bool is_empty = true;

    for (size_t i = 0; i < count; i++) {
        char *cell = column->cell(outcomes[i], column->key);
        is_empty &= !cell;
        scols_line_refer_data(scols_table_get_line(table, i), place, cell ? cell : xstrdup("-"));
    }
    if (is_empty)
        scols_column_set_flags(scols_table_get_column(table, place), SCOLS_FL_HIDDEN);
}

static void print_table(const struct column *columns, size_t width,
                        const struct outcome *const *outcomes, size_t count)
{
    struct libscols_table *table = table_new();

    /* A row that is too long runs on: a name or serial cut to fit could be another drive's. */
    scols_table_set_termforce(table, SCOLS_TERMFORCE_NEVER);
    for (size_t i = 0; i < width; i++)
        must_have(scols_table_new_column(table, columns[i].heading, 0, columns[i].flags));
    for (size_t i = 0; i < count; i++) {
        struct libscols_line *line = must_have(scols_table_new_line(table, NULL));
        if (outcomes[i]->result == RESULT_FAILED || outcomes[i]->result == RESULT_UNKNOWN)
            scols_line_set_color(line, "red");
        else if (values_has(outcomes[i]->values, "attention"))
            scols_line_set_color(line, "yellow");
    }
    for (size_t i = 0; i < width; i++)
        fill_column(table, &columns[i], i, outcomes, count);
    scols_print_table(table);
    scols_unref_table(table);
}

void print_drive_table(const struct outcome *const *outcomes, size_t count)
{
    static const struct column columns[] = {
        {"NODES", nodes_cell, "nodes", 0},
        {"MODEL", model_cell, "product", 0},
        {"SERIAL", value_cell, "serial", 0},
        {"SIZE", value_cell, "capacity_bytes", SCOLS_FL_RIGHT},
        {"BLOCK", value_cell, "block_size", SCOLS_FL_RIGHT},
        {"PROT", value_cell, "protection", SCOLS_FL_RIGHT},
        {"SLOT", value_cell, "slot", 0},
        {"STATE", state_cell, "state", 0},
        {"USED BY", value_cell, "used_by", 0},
    };

    print_table(columns, ARRAY_SIZE(columns), outcomes, count);
}

void print_result_table(const struct outcome *const *outcomes, size_t count)
{
    static const struct column columns[] = {
        {"DEVICE", value_cell, "device", 0},
        {"SERIAL", value_cell, "serial", 0},
        {"RESULT", result_cell, NULL, 0},
        {"STATE", state_cell, "state", 0},
        {"SIZE", value_cell, "capacity_bytes", SCOLS_FL_RIGHT},
        {"BLOCK", value_cell, "block_size", SCOLS_FL_RIGHT},
        {"TIME", time_cell, NULL, SCOLS_FL_RIGHT},
    };

    print_table(columns, ARRAY_SIZE(columns), outcomes, count);
}

/* Groups may leave keys out, so the columns are those of any of them, in order of appearance. */
static json_object *all_keys(const json_object *list)
{
    json_object *keys = values_new();

    for (size_t i = 0; i < json_object_array_length(list); i++) {
        json_object_object_foreach (json_object_array_get_idx(list, i), key, value) {
            values_flag(keys, key, json_object_is_type(value, json_type_int));
        }
    }
    return keys;
}

void print_group_table(const json_object *list, int indent)
{
    struct libscols_table *table = table_new();
    json_object *keys = all_keys(list);
    size_t place = 1;

    /* An empty first column makes the indent. */
    must_have(scols_table_new_column(table, "", indent - 1, SCOLS_FL_STRICTWIDTH));
    for (size_t i = 0; i < json_object_array_length(list); i++)
        must_have(scols_table_new_line(table, NULL));
    json_object_object_foreach (keys, key, is_number) {
        AUTO_FREE char *heading = key_words(key);

        for (char *at = heading; *at; at++)
            *at = (char)toupper((unsigned char)*at);
        must_have(scols_table_new_column(table, heading, 0,
                                         json_object_get_boolean(is_number) ? SCOLS_FL_RIGHT
                                                                            : SCOLS_FL_WRAP));
        for (size_t i = 0; i < json_object_array_length(list); i++)
            scols_line_refer_data(
                scols_table_get_line(table, i), place,
                value_words(key, json_object_object_get(json_object_array_get_idx(list, i), key)));
        place++;
    }
    scols_print_table(table);
    scols_unref_table(table);
    json_object_put(keys);
}

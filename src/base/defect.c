#include "base/defect.h"

#include "base/alloc.h"

const char *const defect_format_names[DEFECT_FORMAT_COUNT + 1] = {
    [DEFECT_BLOCK] = "block",
    [DEFECT_EXT_BYTES_FROM_INDEX] = "ext-bytes-from-index",
    [DEFECT_EXT_PHYSICAL_SECTOR] = "ext-physical-sector",
    [DEFECT_LONG_BLOCK] = "long-block",
    [DEFECT_BYTES_FROM_INDEX] = "bytes-from-index",
    [DEFECT_PHYSICAL_SECTOR] = "physical-sector",
};

bool defect_format_is_block(enum defect_format format)
{
    return format == DEFECT_BLOCK || format == DEFECT_LONG_BLOCK;
}

bool defect_format_is_extended(enum defect_format format)
{
    return format == DEFECT_EXT_BYTES_FROM_INDEX || format == DEFECT_EXT_PHYSICAL_SECTOR;
}

void defect_list_add(struct defect_list *list, struct defect defect)
{
    list->entries = xgrow(list->entries, list->count, sizeof *list->entries);
    list->entries[list->count++] = defect;
}

void defect_list_clear(struct defect_list *list)
{
    free(list->entries);
    *list = (struct defect_list){0};
}

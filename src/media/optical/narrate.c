/* A disc's plan in words. */
#include "optical.h"

static const char old_data_stays[] = "This is not an erase: old data may stay readable.";

/* Whether the format is known to write every block that it covers. */
bool optical_overwrites(const struct disc_intent *intent)
{
    const uint8_t type = intent->type.code;

    if (intent->family == FAMILY_BD_RE)
        return intent->descriptor.subtype == BD_RE_FULL_CERTIFICATION;
    if (intent->family == FAMILY_DVD_RAM)
        return type == TYPE_FULL && !intent->options.dcrt;
    return disc_can_be_blanked(&intent->facts->disc) && !(intent->type.traits & TRAIT_ADDS) &&
           (type == TYPE_FULL || type == TYPE_RW_FULL);
}

static char *summarize(const struct disc_intent *intent)
{
    const struct format_descriptor *descriptor = &intent->descriptor;
    const struct disc *disc = &intent->facts->disc;
    const char *subtype = subtype_words(intent->family, descriptor->type, descriptor->subtype);
    char *words = xstrdup(intent->options.try_out ? "Try out formatting the " : "Format the ");

    if (disc->state == DISC_FORMATTED)
        text_append(&words, "%s again, ", disc_name(disc));
    else
        text_append(&words, "%s %s ", disc_state_name(disc->state), disc_name(disc));
    if (intent->legacy)
        text_append(&words, "with the legacy code 111b");
    else
        text_append(&words, "as %s", format_type_label(descriptor->type).text);
    if (subtype)
        text_append(&words, ", %s", subtype);
    if (descriptor->blocks > 0 && descriptor->type != TYPE_MRW)
        text_append(&words, ": %" PRIu32 " blocks%s, %s", descriptor->blocks,
                    !intent->legacy && (intent->type.traits & TRAIT_ADDS) ? " more" : "",
                    text_size((uint64_t)descriptor->blocks * DISC_BLOCK).text);
    text_append(&words, ".");
    return words;
}

static void tell_fate_of_data(const struct disc_intent *intent, struct plan *plan)
{
    const struct disc *disc = &intent->facts->disc;

    if (intent->type.traits & TRAIT_ADDS)
        strings_add(&plan->notes, "What is on the disc is kept.");
    else if (disc->state != DISC_BLANK && !optical_overwrites(intent))
        strings_add(&plan->notes, old_data_stays);
    else if (intent->descriptor.blocks < disc->blocks && disc_can_be_blanked(disc))
        strings_add(&plan->notes, "Old data beyond the new size may stay readable.");
    if (intent->type.code == TYPE_EXPAND_SPARE)
        strings_add(&plan->warnings, "The new spare area takes the end of the disc, and cuts short "
                                     "any file system on it.");
    if (disc->background == BG_SUSPENDED)
        strings_add(&plan->warnings, "This starts afresh. --background=resume would finish the "
                                     "suspended format, and keep the data.");
}

static void tell_final_state(const struct disc_intent *intent, struct plan *plan)
{
    if (intent->family == FAMILY_BD_R)
        strings_add(&plan->warnings, "This cannot be undone: a BD-R keeps its recording mode and "
                                     "spare areas for good.");
    if (intent->type.traits & TRAIT_OPEN)
        strings_add(&plan->warnings,
                    "The disc is left in the intermediate state until a burning program writes and "
                    "closes it. Read-only drives may not read it until then.");
    else if (intent->family == FAMILY_DVD_RW)
        strings_add(&plan->notes, "The disc is left in restricted overwrite mode; 'scsifmt blank' "
                                  "makes it sequential again.");
    if (asks_background(intent->request, BACKGROUND_STOP))
        strings_add(&plan->notes,
                    "The format is stopped once it goes into the background. The disc "
                    "is left usable, and --background=resume finishes it.");
    else if (intent->type.traits & TRAIT_BACKGROUND)
        strings_add(&plan->notes, "Most of the format runs in the background; --background=stop "
                                  "leaves that part for later.");
    if (intent->type.code == TYPE_BD_RE_PLAIN)
        strings_add(&plan->notes, "Without spare areas the drive cannot replace bad blocks.");
}

void optical_narrate_format(const struct disc_intent *intent, struct plan *plan)
{
    plan->summary = summarize(intent);
    if (intent->reason)
        strings_add(&plan->notes, "That format was picked because %s. --type picks another.",
                    intent->reason);
    if (intent->options.try_out) {
        strings_add(&plan->notes, "The drive only says whether it could. Nothing is written.");
        strings_add(&plan->warnings, "A drive that ignores the Try-out bit formats the disc.");
        return;
    }
    tell_fate_of_data(intent, plan);
    tell_final_state(intent, plan);
    if (intent->family == FAMILY_DVD_RAM && optical_overwrites(intent))
        strings_add(&plan->notes, "The drive certifies every block; --dcrt skips that.");
    if (intent->options.dcrt && intent->options.cmplst &&
        intent->descriptor.blocks != intent->facts->disc.blocks)
        strings_add(&plan->warnings, "Some drives change a DVD-RAM's size only when they certify.");
    if (intent->family == FAMILY_CD_RW && !intent->options.immed)
        strings_add(&plan->warnings, "With --wait, some drives hang while they format a CD-RW.");
}

void optical_narrate_blank(const struct disc *disc, bool full, struct plan *plan)
{
    plan->summary = text_format("Blank the %s %s %s.", disc_state_name(disc->state),
                                disc_name(disc), full ? "from end to end" : "minimally");
    if (!full)
        strings_add(&plan->notes, "%s --full erases all of it.", old_data_stays);
    strings_add(&plan->notes, "The disc is left unformatted, for sequential recording.");
    if (!full && disc_family(disc) == FAMILY_DVD_RW)
        strings_add(&plan->warnings,
                    "A minimally blanked DVD-RW may take only disc-at-once recording.");
}

/* Allocation that ends the program rather than return NULL, and small generic helpers. */
#ifndef BASE_ALLOC_H
#define BASE_ALLOC_H

#include <stddef.h>
#include <stdlib.h>
#include <sys/param.h> /* MIN, MAX */

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define PRINTF_LIKE(format_index)                                                                  \
    __attribute__((format(printf, (format_index), (format_index) + 1)))
#define AUTO(release) __attribute__((cleanup(release)))
#define AUTO_FREE AUTO(free_indirect)

/* Returns `pointer`, or ends the program if it is NULL. */
void *must_have(void *pointer) __attribute__((returns_nonnull));

void *xcalloc(size_t count, size_t size) __attribute__((returns_nonnull));
void *xreallocarray(void *pointer, size_t count, size_t size) __attribute__((returns_nonnull));
void *xmemdup(const void *bytes, size_t length) __attribute__((returns_nonnull));
/* NULL stays NULL. */
char *xstrdup(const char *text);

/* Returns `array`, grown if need be, with room for element `count`. Capacity doubles. */
void *xgrow(void *array, size_t count, size_t size) __attribute__((returns_nonnull));

void free_indirect(void *pointer_to_pointer);

#endif

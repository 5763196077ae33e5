/* What every unit test file needs: registration, and byte comparison. */
#ifndef TESTS_UNIT_H
#define TESTS_UNIT_H

#include <check.h>
#include <stddef.h>
#include <stdint.h>

#undef fail /* check's deprecated macro; the name is base/problem.h's */

void unit_register(const char *file, const TTest *test);

/* Defines a test and adds it to the run: TEST(name) { ... } */
#define TEST(name)                                                                                 \
    static void name##_body(void);                                                                 \
    START_TEST(name)                                                                               \
    {                                                                                              \
        name##_body();                                                                             \
    }                                                                                              \
    END_TEST                                                                                       \
    __attribute__((constructor)) static void name##_register(void)                                 \
    {                                                                                              \
        unit_register(__FILE__, name);                                                             \
    }                                                                                              \
    static void name##_body(void)

/* Reads "04 18 00" into `bytes` and returns how many there were. */
size_t unhex(const char *hex, uint8_t *bytes, size_t capacity);

/* Fails unless the bytes are exactly `expected`, written as "04 18 00". */
#define assert_bytes(bytes, length, expected)                                                      \
    assert_bytes_at(__FILE__, __LINE__, bytes, length, expected)
void assert_bytes_at(const char *file, int line, const uint8_t *bytes, size_t length,
                     const char *expected);

#endif

# Only tests/fuzz/run builds it, since it needs clang.
EXTRA_PROGRAMS = tests/fuzz/fuzz
tests_fuzz_fuzz_SOURCES = \
	mapper/cli/lcmaps_db.c \
	mapper/cli/lcmaps_plugin.c \
	mapper/cli/lcmaps_token.c \
	mapper/cli/lcmaps_translate.c \
	tests/fuzz/credentials.c \
	tests/fuzz/fuzz.c \
	tests/fuzz/fuzz.h \
	tests/fuzz/index.c \
	tests/fuzz/site_files.c
tests_fuzz_fuzz_LDFLAGS = $(AM_LDFLAGS) -Wc,-fsanitize=fuzzer
tests_fuzz_fuzz_LDADD = libmapper.la
EXTRA_DIST += tests/fuzz/run tests/fuzz/seed

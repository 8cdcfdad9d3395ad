libcredential_la_SOURCES += mapper/credential/dn_loose.c mapper/credential/dn_loose.h

check_PROGRAMS += tests/hostile/limits_test tests/hostile/names_test
TESTS += tests/hostile/limits_test tests/hostile/names_test tests/hostile/site_files_test.sh
EXTRA_DIST += tests/bench/growth.sh tests/hostile/site_files_test.sh

nobase_dist_doc_DATA += docs/security.md

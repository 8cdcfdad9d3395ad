# The tests. Each unit is one C file, linked with all that tests/Makefile.inc gives.
# The larger folders list their own.

sweep_tests = \
	tests/faults/decision_test \
	tests/faults/host_test \
	tests/faults/replace_test

unit_tests = \
	tests/hostile/limits_test \
	tests/hostile/names_test \
	tests/mapper/accounts_test \
	tests/mapper/clock_test \
	tests/mapper/index_test \
	tests/mapper/sitefile_test \
	tests/mapper/task_test \
	tests/mapper/text_test \
	tests/mapper/wildcard_test \
	tests/rules/bans_test \
	tests/rules/groups_test \
	tests/rules/mapfile_test \
	tests/rules/sources_test

shell_tests = \
	tests/cli/arc_test.sh \
	tests/cli/check_test.sh \
	tests/cli/import_lcmaps_test.sh \
	tests/cli/info_test.sh \
	tests/cli/lint_cert_test.sh \
	tests/cli/map_test.sh \
	tests/cli/ssh_keys_test.sh \
	tests/conformance_test.sh \
	tests/docs/manual_test.sh \
	tests/docs/recipes_test.sh \
	tests/faults/site_test.sh \
	tests/gram/gatekeeper_test.sh \
	tests/harness/sandbox_test.sh \
	tests/hostile/site_files_test.sh \
	tests/lcmaps/differences_test.sh \
	tests/lcmaps/differential_test.sh \
	tests/lcmaps/orders_test.sh \
	tests/mapper/audit_test.sh \
	tests/mapper/cache_test.sh \
	tests/mapper/folders_test.sh \
	tests/mapper/layers_test.sh \
	tests/mapper/samples_test.sh

# What every CI run repeats under the sanitizers: the units, and the shell tests that reach most
# code for their time. `.ci/run all` repeats the whole suite.
quick_tests = \
	$(unit_tests) \
	tests/account/leftovers_test.sh \
	tests/cli/arc_test.sh \
	tests/cli/check_test.sh \
	tests/cli/import_lcmaps_test.sh \
	tests/cli/lint/output_test.sh \
	tests/cli/map_test.sh \
	tests/cli/setup/vo_test.sh \
	tests/cli/ssh_keys_test.sh \
	tests/client/delegate_test.sh \
	tests/lease/gridmapdir_history_test.sh \
	tests/lease/postgresql/pooler_test.sh \
	tests/pam_voms/env_test.sh \
	tests/session/ban_file_test.sh

benchmarks = \
	tests/bench/decision.sh \
	tests/bench/growth.sh \
	tests/bench/postgresql.sh \
	tests/bench/ssh.sh

# What those include, source or run, and the tests that .ci/run starts by themselves.
EXTRA_DIST += \
	tests/README.md \
	tests/arc/jobs.sh \
	tests/arc/run \
	tests/bench/bench.sh \
	tests/demo/demo.sh \
	tests/fuzz/run \
	tests/fuzz/seed \
	tests/harness/driver \
	tests/harness/lib.sh \
	tests/harness/released \
	tests/harness/sandbox \
	tests/harness/stage \
	tests/harness/suite \
	tests/harness/tally \
	tests/install/install.sh \
	tests/lcmaps/lcmaps.sh \
	tests/mapper/task_fixture.h

include tests/account/Makefile.inc
include tests/cli/leases/Makefile.inc
include tests/cli/lint/Makefile.inc
include tests/cli/setup/Makefile.inc
include tests/client/Makefile.inc
include tests/config/Makefile.inc
include tests/credential/Makefile.inc
include tests/lease/Makefile.inc
include tests/lease/postgresql/Makefile.inc
include tests/nfs/Makefile.inc
include tests/nss/Makefile.inc
include tests/pam_voms/Makefile.inc
include tests/public-data/Makefile.inc
include tests/session/Makefile.inc
include tests/trust/Makefile.inc

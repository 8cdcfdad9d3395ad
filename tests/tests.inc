# The tests. Each unit is one C file, linked with all that tests/Makefile.inc gives.

unit_tests = \
	tests/credential/ac_test \
	tests/credential/auth_context_test \
	tests/credential/chain_test \
	tests/credential/dn_test \
	tests/credential/fqan_test \
	tests/credential/ssh_cert_test \
	tests/faults/decision_test \
	tests/faults/host_test \
	tests/faults/replace_test \
	tests/hostile/limits_test \
	tests/hostile/names_test \
	tests/mapper/accounts_test \
	tests/mapper/clock_test \
	tests/mapper/index_test \
	tests/mapper/sitefile_test \
	tests/mapper/task_test \
	tests/mapper/text_test \
	tests/mapper/wildcard_test \
	tests/nss/glibc_test \
	tests/nss/pools_test \
	tests/rules/bans_test \
	tests/rules/groups_test \
	tests/rules/mapfile_test \
	tests/rules/sources_test \
	tests/trust/ac_test \
	tests/trust/auth_policy_test \
	tests/trust/bre_test \
	tests/trust/crl_test \
	tests/trust/igtf_test \
	tests/trust/lsc_test \
	tests/trust/namespace_rules_test \
	tests/trust/namespaces_test \
	tests/trust/path_test \
	tests/trust/profile_rules_test \
	tests/trust/profile_test \
	tests/trust/proxy_test \
	tests/trust/vo_ca_ap_test

shell_tests = \
	tests/cli/check_test.sh \
	tests/cli/import_lcmaps_test.sh \
	tests/cli/info_test.sh \
	tests/cli/init_test.sh \
	tests/cli/leases_test.sh \
	tests/cli/lint_cert_test.sh \
	tests/cli/lint_daemons_test.sh \
	tests/cli/lint_rules_test.sh \
	tests/cli/lint_trust_test.sh \
	tests/cli/map_test.sh \
	tests/account/release_hook_test.sh \
	tests/account/release_test.sh \
	tests/cli/ssh_keys_test.sh \
	tests/conformance_test.sh \
	tests/docs/manual_test.sh \
	tests/docs/recipes_test.sh \
	tests/faults/site_test.sh \
	tests/harness/sandbox_test.sh \
	tests/hostile/site_files_test.sh \
	tests/lcmaps/differences_test.sh \
	tests/lcmaps/differential_test.sh \
	tests/lease/gridmapdir_storm_test.sh \
	tests/lease/lease_test.sh \
	tests/lease/migrate_test.sh \
	tests/lease/names_test.sh \
	tests/lease/postgresql_setup_test.sh \
	tests/lease/postgresql_storm_test.sh \
	tests/lease/postgresql_test.sh \
	tests/mapper/audit_test.sh \
	tests/mapper/cache_test.sh \
	tests/config/config_test.sh \
	tests/mapper/layers_test.sh \
	tests/mapper/samples_test.sh \
	tests/nss/getent_test.sh \
	tests/nss/ssh_test.sh \
	tests/pam_voms/env_test.sh \
	tests/pam_voms/gridftp_test.sh \
	tests/pam_voms/gsisshd_test.sh \
	tests/pam_voms/installed_test.sh \
	tests/pam_voms/key_proof_test.sh \
	tests/pam_voms/no_proxy_test.sh \
	tests/pam_voms/sshd_test.sh \
	tests/client/voms_ssh_test.sh \
	tests/trust/real_client_test.sh

benchmarks = \
	tests/bench/decision.sh \
	tests/bench/growth.sh \
	tests/bench/postgresql.sh \
	tests/bench/ssh.sh

# What those include, source or run, and the tests that .ci/run starts by themselves.
EXTRA_DIST += \
	tests/README.md \
	tests/bench/bench.sh \
	tests/cli/admin.sh \
	tests/cli/lint.sh \
	tests/credential/saml.h \
	tests/demo/demo.sh \
	tests/fuzz/run \
	tests/fuzz/seed \
	tests/harness/driver \
	tests/harness/lib.sh \
	tests/harness/sandbox \
	tests/harness/stage \
	tests/harness/suite \
	tests/harness/tally \
	tests/install/install.sh \
	tests/lcmaps/lcmaps.sh \
	tests/lease/documented.sh \
	tests/lease/store.sh \
	tests/lease/storm.sh \
	tests/lease/threads.sh \
	tests/mapper/task_fixture.h \
	tests/pam_voms/lib.sh \
	tests/pam_voms/sshd.sh \
	tests/public-data/argus.sh \
	tests/public-data/canl.sh \
	tests/public-data/gct.sh \
	tests/public-data/keystone-voms.sh \
	tests/public-data/lcmaps-db.sh \
	tests/public-data/lsc.sh \
	tests/public-data/mapfiles.sh \
	tests/public-data/ngx-voms.sh \
	tests/public-data/osg.sh \
	tests/public-data/rfc7773.sh \
	tests/public-data/run

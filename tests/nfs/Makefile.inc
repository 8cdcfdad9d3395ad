EXTRA_DIST += \
	tests/nfs/boot-guest \
	tests/nfs/cluster.sh \
	tests/nfs/fetch-guest \
	tests/nfs/nfs_test.sh \
	tests/nfs/run

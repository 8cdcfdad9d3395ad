EXTRA_DIST += \
	tests/public-data/argus.sh \
	tests/public-data/canl.sh \
	tests/public-data/gct.sh \
	tests/public-data/keystone-voms.sh \
	tests/public-data/lcmaps-db.sh \
	tests/public-data/lsc.sh \
	tests/public-data/mapfiles.sh \
	tests/public-data/ngx-voms.sh \
	tests/public-data/osg.sh \
	tests/public-data/pkits.sh \
	tests/public-data/rfc7773.sh \
	tests/public-data/run

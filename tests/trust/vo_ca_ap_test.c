/* The assurance profiles that each VO may use, as the decision sees them. */
#include "tests/factory/verdict.h"

#define INFO(name, subjects)                                                                       \
    "write.certificates/" name ".info=alias = " name "\nsubjectdn = " subjects "\n"
#define OURS "\"" FACTORY_CA_DN "\""
#define OTHER "\"/O=Other, Inc./CN=CA\""
#define TABLE "write.vo-ca-ap="
#define SITE                                                                                       \
    "conf.vo_ca_ap=\"@SITE@/vo-ca-ap\"", INFO("ours", OTHER ", \\\\\n  " OURS), INFO("other", OTHER)
#define BAD_TABLE(name, detail, text)                                                              \
    DENY(name, "site-error", detail, TABLE text, TABLE "/atlas file:ours.info", SITE)
#define BAD_INFO(name, detail, field)                                                              \
    DENY(name, "site-error", detail, field, INFO("x", OURS), SITE, TABLE "/atlas file:x.info")

static const struct verdict rows[] = {
    DENY("CA outside the VO's profiles", "untrusted", "for the VO atlas (other.info)",
         TABLE "/atlas file:other.info", TABLE "/atlas file:other.info, file:ours.info", SITE),
    DENY("line of another VO", "untrusted", "it names none", TABLE "/atlas2 file:ours.info",
         TABLE "/* file:ours.info", SITE),
    PERMIT("line for any VO adds to the VO's own", SITE,
           TABLE "/atlas file:other.info\n/* file:ours.info"),
    DENY("last line counts", "untrusted", "other.info",
         TABLE "/atlas file:ours.info\n/atlas file:other.info",
         TABLE "/atlas file:other.info\n/atlas file:ours.info", SITE),
    DENY("proxy with no AC", "untrusted", "without VOMS attributes", TABLE "/* file:ours.info",
         TABLE "\"-\" file:ours.info", SITE, "acs=0", "want.account=cmsprod"),
    DENY("line for no AC serves no VO", "untrusted", "atlas", TABLE "\"-\" file:ours.info",
         TABLE "/atlas file:ours.info", SITE),
    DENY("every VO counts", "untrusted", "for the VO cms", "ac2.fqan=/cms", "", SITE,
         TABLE "/atlas file:ours.info"),
    DENY("the root does not stand for its sub-CA", "untrusted", FACTORY_SUBCA_DN, "subca=yes", "",
         SITE, TABLE "/atlas file:ours.info"),
    DENY("empty table", "untrusted", "it names none", TABLE "# nothing\n",
         TABLE "/* file:ours.info", SITE),
    DENY("empty profile", "untrusted", "x.info", INFO("x", ""), INFO("x", OURS), SITE,
         TABLE "/* file:x.info"),
    PERMIT("as editors save it", SITE,
           TABLE
           "\xef\xbb\xbf# caf\xe9\r\n/atlas\t= file:other.info ,\\\\ \r\n\tfile:ours.info # why"),
    PERMIT("DN in another spelling", SITE, TABLE "/* file:x.info",
           INFO("x", "\"\", , \"/dc=ORG/DC=example%2FCN=test ca\" # why")),
    PERMIT("included profile", SITE, TABLE "/* file:x.info",
           INFO("x", "file:gone.info, file:ours.info")),
    PERMIT("broken profile of another VO", SITE,
           TABLE "/atlas file:ours.info\n/cms file:gone.info"),

    DENY("missing table", "site-error", "cannot read", "", TABLE "/* file:ours.info", SITE),
    BAD_TABLE("missing profile", "gone.info", "/atlas file:ours.info\n/* file:gone.info"),
    BAD_TABLE("bad VO", "vo-ca-ap:2: a line starts with", "/* file:ours.info\n/#x file:ours.info"),
    BAD_TABLE("group in place of a VO", "vo-ca-ap:1: a line starts with",
              "/atlas/a file:ours.info"),
    BAD_TABLE("DN in place of a profile",
              "vo-ca-ap:2: expected file:", "/* file:ours.info,\\\\\n" OURS),
    BAD_TABLE("no profile", "vo-ca-ap:1: expected file:", "/atlas"),
    BAD_TABLE("no comma", "vo-ca-ap:1: expected file:", "/atlas file:ours.info file:other.info"),
    BAD_TABLE("profile outside ca_dir", "vo-ca-ap:1: expected file:", "/atlas file:../ours.info"),
    BAD_INFO("no alias", "has no alias", "write.certificates/x.info=subjectdn = " OURS),
    BAD_INFO("no subjectdn", "has no list of CAs", "write.certificates/x.info=alias = x"),
    BAD_INFO("DNs with no comma", "x.info:2: expected a comma", INFO("x", OURS " " OTHER)),
    BAD_INFO("unclosed DN", "x.info:2: a CA's name has no closing", INFO("x", "\"/O=a")),
    BAD_INFO("DN in comma order", "comma order", INFO("x", "\"CN=a,O=b\"")),
    BAD_INFO("profile includes itself", "include each other", INFO("x", OURS ", file:x.info")),
};

int main(void)
{
    return run_verdicts(rows, COUNT_OF(rows), NULL, 0);
}

#include "tests/factory/der.h"

#include <openssl/pem.h>
#include <openssl/x509v3.h>
#include <stdlib.h>
#include <string.h>

#include "mapper/credential/ossl.h"

struct bytes der_join(struct job *job, int tag, const struct bytes *parts, size_t count)
{
    size_t length = 0;

    for (size_t i = 0; i < count; i++)
        length += parts[i].length;

    unsigned char *data = job_alloc(job, length + 8);
    unsigned char *next = data;
    if (tag != 0)
        ASN1_put_object(&next, (tag & V_ASN1_CONSTRUCTED) != 0, (int)length,
                        tag & V_ASN1_PRIMITIVE_TAG, tag & V_ASN1_PRIVATE);
    for (size_t i = 0; i < count; i++)
        if (parts[i].length > 0)
            next = mempcpy(next, parts[i].data, parts[i].length);
    return (struct bytes){data, (size_t)(next - data)};
}

void der_append(struct text *list, struct bytes item)
{
    if (item.length > 0)
        text_add_bytes(list, item.data, item.length);
}

struct bytes der_list(const struct text *list)
{
    return (struct bytes){(const unsigned char *)text_string(list), list->length};
}

struct bytes der_hex(struct job *job, const char *hex)
{
    unsigned char *data = job_alloc(job, strlen(hex));
    size_t length = 0;

    if (*hex != '\0' && OPENSSL_hexstr2buf_ex(data, strlen(hex), &length, hex, ':') != 1)
        die("%s is not hexadecimal", hex);
    return (struct bytes){data, length};
}

struct bytes der_item(struct job *job, const void *value, const ASN1_ITEM *item)
{
    unsigned char *der = NULL;
    const int length = ASN1_item_i2d(value, &der, item);

    MUST(length > 0);

    const struct bytes copy = bytes_copy(job, der, (size_t)length);
    OPENSSL_free(der);
    return copy;
}

struct bytes der_oid(struct job *job, const char *name)
{
    ASN1_OBJECT *object = OBJ_txt2obj(name, 0);

    if (object == NULL)
        die("%s names no OID", name);

    const struct bytes der = der_item(job, object, ASN1_ITEM_rptr(ASN1_OBJECT));
    ASN1_OBJECT_free(object);
    return der;
}

struct bytes der_integer(struct job *job, const char *number)
{
    ASN1_INTEGER *integer = s2i_ASN1_INTEGER(NULL, number);

    if (integer == NULL)
        die("%s is not a number", number);

    const struct bytes der = der_item(job, integer, ASN1_ITEM_rptr(ASN1_INTEGER));
    ASN1_INTEGER_free(integer);
    return der;
}

struct bytes der_number(struct job *job, long number)
{
    return der_integer(job, job_printf(job, "%ld", number));
}

struct bytes der_bits(struct job *job, int tag, struct bytes bits)
{
    return bits.length > 0 ? DER(job, tag, der_hex(job, "00"), bits) : NOTHING;
}

struct bytes der_time(struct job *job, const char *time, bool generalized)
{
    static const char units[] = "smhd";
    static const long seconds[] = {1, 60, 3600, 86400};
    char text[sizeof "20230601000000Z"];

    if (*time == '+' || *time == '-') {
        char *end = NULL;
        const long count = strtol(time, &end, 10);
        const char *unit = strlen(end) == 1 ? strchr(units, *end) : NULL;
        struct tm parts;

        if (unit == NULL)
            die("the time %s needs one of the units %s", time, units);

        const time_t when = job->now + count * seconds[unit - units];
        MUST(gmtime_r(&when, &parts) != NULL);
        MUST(strftime(text, sizeof text, "%Y%m%d%H%M%SZ", &parts) > 0);
        time = generalized || parts.tm_year >= 2050 - 1900 ? text : text + 2;
    }
    return DER(job,
               strlen(time) == strlen("230601000000Z") ? V_ASN1_UTCTIME : V_ASN1_GENERALIZEDTIME,
               bytes_of(time));
}

static struct bytes der_string(struct job *job, const char *kind, struct bytes value)
{
    static const struct {
        const char *name;
        int tag;
        unsigned long wide; /* the mask that converts from UTF-8 */
    } kinds[] = {
        {"printable", V_ASN1_PRINTABLESTRING, 0},
        {"utf8", V_ASN1_UTF8STRING, 0},
        {"ia5", V_ASN1_IA5STRING, 0},
        {"t61", V_ASN1_T61STRING, 0},
        {"bmp", V_ASN1_BMPSTRING, B_ASN1_BMPSTRING},
        {"universal", V_ASN1_UNIVERSALSTRING, B_ASN1_UNIVERSALSTRING},
    };

    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        ASN1_STRING *wide = NULL;

        if (strcmp(kind, kinds[i].name) != 0)
            continue;
        if (kinds[i].wide != 0) {
            MUST(ASN1_mbstring_copy(&wide, value.data, (int)value.length, MBSTRING_UTF8,
                                    kinds[i].wide) > 0);
            value = bytes_copy(job, ASN1_STRING_get0_data(wide), (size_t)ASN1_STRING_length(wide));
            ASN1_STRING_free(wide);
        }
        return DER(job, kinds[i].tag, value);
    }
    die("%s is no string type", kind);
}

/* `text` is TYPE[:KIND]=VALUE. */
static struct bytes der_attribute(struct job *job, const char *text)
{
    const size_t type_length = strcspn(text, ":=");
    const char *type = task_strndup(&job->task, text, type_length);
    const char *escaped = text + strcspn(text, "=") + 1;
    const struct bytes value =
        unescape(job, replace_all(job, replace_all(job, escaped, "\\/", "/"), "\\+", "+"));
    const char *kind = "utf8";

    if (text[type_length] == ':')
        kind =
            task_strndup(&job->task, text + type_length + 1, strcspn(text, "=") - type_length - 1);
    else if (strcmp(type, "DC") == 0 || strcmp(type, "emailAddress") == 0)
        kind = "ia5";
    else if (strlen((const char *)value.data) == value.length &&
             ASN1_PRINTABLE_type(value.data, (int)value.length) == V_ASN1_PRINTABLESTRING)
        kind = "printable";
    return SEQUENCE(job, der_oid(job, type), der_string(job, kind, value));
}

static bool starts_attribute(const char *text)
{
    size_t length = 1;

    if (*text != '/' && *text != '+')
        return false;
    while (ascii_alnum(text[length]) || text[length] == '.' || text[length] == ':')
        length++;
    return length > 1 && text[length] == '=';
}

static struct bytes der_rdns(struct job *job, const char *dn)
{
    struct bytes rdns = NOTHING;
    struct bytes rdn = NOTHING;

    if (*dn != '\0' && !starts_attribute(dn))
        die("%s is not a DN in slash form", dn);
    while (*dn != '\0') {
        const char *start = ++dn;

        while (*dn != '\0' && !starts_attribute(dn))
            dn += dn[0] == '\\' && dn[1] != '\0' ? 2 : 1;
        rdn = DER(job, 0, rdn,
                  der_attribute(job, task_strndup(&job->task, start, (size_t)(dn - start))));
        if (*dn != '+') {
            rdns = DER(job, 0, rdns, DER(job, TAG_SET, rdn));
            rdn = NOTHING;
        }
    }
    return rdns;
}

struct bytes der_name(struct job *job, const char *dn)
{
    return SEQUENCE(job, der_rdns(job, dn));
}

struct bytes der_name_append(struct job *job, struct bytes name, const char *dn)
{
    long length = 0;
    int tag = 0;
    int class = 0;

    MUST(ASN1_get_object(&name.data, &length, &tag, &class, (long)name.length) ==
         V_ASN1_CONSTRUCTED);
    name.length = (size_t)length;
    return SEQUENCE(job, name, der_rdns(job, dn));
}

struct bytes pem_block(struct job *job, const char *label, struct bytes der)
{
    BIO *output = own_bio(&job->task, BIO_new(BIO_s_mem()));
    char *text = NULL;

    MUST(output != NULL && PEM_write_bio(output, label, "", der.data, (long)der.length) > 0);

    const long length = BIO_get_mem_data(output, &text);
    return bytes_copy(job, text, (size_t)length);
}

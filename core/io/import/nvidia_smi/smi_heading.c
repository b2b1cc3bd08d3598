#include "core/io/import/nvidia_smi/smi_heading.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "core/base/alloc.h"

#define DECORATION "=#*<>[]~ -:"

Span smi_heading_of_pssh(const char *line)
{
    const char *mark = strstr(line, " [SUCCESS] ");
    mark = mark ? mark : strstr(line, " [FAILURE] ");
    if (*line != '[' || !mark)
        return (Span){"", 0};
    mark += strlen(" [SUCCESS] ");
    const char *user_end = memchr(mark, '@', strspn(mark, HOST_CHARACTERS));
    mark = user_end ? user_end + 1 : mark;
    return (Span){mark, strspn(mark, HOST_CHARACTERS)};
}

Span smi_heading_of_loop(const char *line)
{
    static const char *const nouns[] = {"node", "hostname", "host", "pod"};
    line += strspn(line, DECORATION);
    for (int i = 0; i < COUNT_OF(nouns); i++) {
        const size_t length = strlen(nouns[i]);
        if (strncasecmp(line, nouns[i], length) == 0 && line[length] &&
            strchr(":/= ", line[length])) {
            line += length + strspn(line + length, ":/= ");
            break;
        }
    }
    Span host = {line, strspn(line, HOST_CHARACTERS)};
    const char *rest = line + host.length;
    while (host.length && !isalnum((unsigned char)host.bytes[host.length - 1]))
        host.length--;
    rest += strspn(rest, DECORATION);
    return !*rest || *rest == '(' ? host : (Span){"", 0};
}

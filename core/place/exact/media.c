#include "core/place/exact/media.h"

#include "core/model/rules.h"

enum { EVERY_USE = (1U << (MEDIA_NONE + 1)) - 1 };

MediaSet media_conflicts_with(MediaSet present)
{
    MediaSet conflicts = 0;
    for (MediaUse other = MEDIA_PLAIN; present >> other; other++) {
        for (MediaUse use = MEDIA_PLAIN; present >> other & 1 && use <= MEDIA_NONE; use++) {
            if (!rules_media_compatible(use, other))
                conflicts |= 1U << use;
        }
    }
    return conflicts;
}

MediaSet media_compatible_with(MediaSet present)
{
    return EVERY_USE & ~media_conflicts_with(present);
}

MediaSet media_tokens(void)
{
    MediaSet tokens = 0;
    for (MediaUse use = MEDIA_PLAIN; use <= MEDIA_NONE; use++)
        tokens |= rules_media_compatible(use, use) ? 0 : 1U << use;
    return tokens;
}

/* There is one set for each of the two tokens. The set of +me includes every use that is no token,
 * so a set without a token is needed only where +me is not possible: there are at most two. */
int media_choices(MediaSet possible, MediaSet choices[MAX_GRANTS])
{
    const MediaSet tokens = media_tokens();
    MediaSet covered = 0;
    int count = 0;
    for (MediaUse use = MEDIA_PLAIN; use <= MEDIA_NONE; use++) {
        const MediaSet token = 1U << use & tokens & possible;
        if (token) {
            choices[count] = token | (possible & media_compatible_with(token));
            covered |= choices[count++];
        }
    }
    if (!count || possible & ~covered)
        choices[count++] = possible & ~tokens;
    return count;
}

package dev.curfew.internal.settings;

import dev.curfew.internal.http.Secrets;
import dev.curfew.internal.http.Text;
import org.jspecify.annotations.Nullable;

/**
 * One fault in the settings.
 *
 * @param where the file and line, or other source, if there is one
 * @param mend what is wrong and what to do about it; it never shows a secret
 */
public record Problem(String property, @Nullable String where, String mend) {

    @Override
    public String toString() {
        return Text.printable(Secrets.maskName(property) + (where == null ? "" : " (" + where + ")") + ": " + mend);
    }
}

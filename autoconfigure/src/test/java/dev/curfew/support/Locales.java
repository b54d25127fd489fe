package dev.curfew.support;

import java.util.Locale;
import java.util.function.Supplier;

/** Runs code as a JVM in another country would. */
public final class Locales {

    public static final Locale ARABIC_DIGITS = Locale.forLanguageTag("ar-EG-u-nu-arab");

    private Locales() {}

    public static <T> T withDefault(Locale locale, Supplier<T> work) {
        Locale before = Locale.getDefault();
        Locale.setDefault(locale);
        try {
            return work.get();
        } finally {
            Locale.setDefault(before);
        }
    }
}

package dev.curfew.internal.http;

import java.time.Instant;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Reads the three date forms of RFC 9110. Spring's and HttpClient's readers each miss some dates in the third. */
public final class HttpDates {

    private static final List<DateTimeFormatter> FORMS = List.of(
            DateTimeFormatter.RFC_1123_DATE_TIME,
            inUtc("EEEE, dd-MMM-uu HH:mm:ss zzz"),
            inUtc("EEE MMM ppd HH:mm:ss uuuu"));

    private HttpDates() {}

    private static DateTimeFormatter inUtc(String pattern) {
        return DateTimeFormatter.ofPattern(pattern, Locale.US).withZone(ZoneOffset.UTC);
    }

    /** Null if the value is no date. A year has four digits, which also keeps sums with it in range. */
    public static @Nullable Instant parse(String value) {
        // Go's RFC 1123 layout says UTC.
        String text = value.strip().replace(" UTC", " GMT");
        for (DateTimeFormatter form : FORMS) {
            try {
                ZonedDateTime date = ZonedDateTime.parse(text, form);
                return date.getYear() > 0 && date.getYear() <= 9999 ? date.toInstant() : null;
            } catch (DateTimeParseException e) {
                // The next form may fit.
            }
        }
        return null;
    }
}

package dev.curfew.internal.bridge;

import dev.curfew.internal.body.Flattener;
import java.lang.annotation.Annotation;
import java.time.Month;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.core.convert.TypeDescriptor;
import org.springframework.format.annotation.DateTimeFormat;
import org.springframework.format.annotation.DurationFormat;
import org.springframework.format.annotation.NumberFormat;
import org.springframework.format.support.DefaultFormattingConversionService;
import org.springframework.http.CacheControl;
import org.springframework.http.HttpRange;
import org.springframework.web.bind.annotation.RequestHeader;

/**
 * Writes an interface's arguments as a call's variables are written, unless they name a format. Spring's defaults would
 * give a date in the JVM's locale, a number as {@code 1E+3}, and a record that wraps an id as {@code Id[value=7]}.
 */
final class ArgumentText extends DefaultFormattingConversionService {

    private static final List<Class<? extends Annotation>> FORMATS =
            List.of(DateTimeFormat.class, DurationFormat.class, NumberFormat.class);

    private final Flattener flattener;

    ArgumentText(Flattener flattener) {
        this.flattener = flattener;
        UsFormats.addTo(this);
    }

    @Override
    public @Nullable Object convert(@Nullable Object value, @Nullable TypeDescriptor from, TypeDescriptor to) {
        if ((value instanceof CacheControl || value instanceof HttpRange)
                && from != null
                && from.hasAnnotation(RequestHeader.class)) {
            throw new IllegalArgumentException(
                    "A " + value.getClass().getSimpleName()
                            + " does not print as a header's value. Set it on an argument that is a @RequestHeader HttpHeaders.");
        }
        // Jackson writes a month as a number, which a controller that shares the interface cannot read.
        if (value == null
                || value instanceof Month
                || (from != null && FORMATS.stream().anyMatch(from::hasAnnotation))) {
            return super.convert(value, from, to);
        }
        return flattener.text(value);
    }
}

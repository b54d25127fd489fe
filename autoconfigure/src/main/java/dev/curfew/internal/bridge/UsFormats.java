package dev.curfew.internal.bridge;

import java.util.Date;
import java.util.Locale;
import org.springframework.format.FormatterRegistry;
import org.springframework.format.Printer;
import org.springframework.format.annotation.DateTimeFormat;
import org.springframework.format.annotation.NumberFormat;
import org.springframework.format.datetime.DateTimeFormatAnnotationFormatterFactory;
import org.springframework.format.datetime.standard.Jsr310DateTimeFormatAnnotationFormatterFactory;
import org.springframework.format.number.NumberFormatAnnotationFormatterFactory;

/**
 * Prints Spring's format annotations in one locale. Spring takes the thread's, which the {@code Accept-Language} of a
 * served request sets.
 */
final class UsFormats {

    private UsFormats() {}

    /** What is added last wins over the registry's defaults. */
    static void addTo(FormatterRegistry registry) {
        registry.addFormatterForFieldAnnotation(new NumberFormatAnnotationFormatterFactory() {
            @Override
            public Printer<Number> getPrinter(NumberFormat format, Class<?> type) {
                return pinned(super.getPrinter(format, type));
            }
        });
        registry.addFormatterForFieldAnnotation(new Jsr310DateTimeFormatAnnotationFormatterFactory() {
            @Override
            public Printer<?> getPrinter(DateTimeFormat format, Class<?> type) {
                return pinned(super.getPrinter(format, type));
            }
        });
        registry.addFormatterForFieldAnnotation(new DateTimeFormatAnnotationFormatterFactory() {
            @Override
            public Printer<?> getPrinter(DateTimeFormat format, Class<?> type) {
                return new DatePrinter(getFormatter(format, type));
            }
        });
    }

    private static <T> Printer<T> pinned(Printer<T> printer) {
        return (value, ignored) -> printer.print(value, Locale.US);
    }

    /** Not a lambda, because Spring reads the type argument to turn a calendar or a long into a date. */
    private record DatePrinter(Printer<Date> printer) implements Printer<Date> {
        @Override
        public String print(Date date, Locale ignored) {
            return printer.print(date, Locale.US);
        }
    }
}

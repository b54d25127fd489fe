package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.support.Locales;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.LocalDate;
import java.time.ZonedDateTime;
import java.util.Calendar;
import java.util.Date;
import java.util.GregorianCalendar;
import java.util.Locale;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.context.i18n.LocaleContextHolder;
import org.springframework.format.annotation.DateTimeFormat;
import org.springframework.format.annotation.DurationFormat;
import org.springframework.format.annotation.NumberFormat;
import org.springframework.util.unit.DataSize;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.service.annotation.GetExchange;

/** Neither the JVM's locale nor that of the request being served changes a URL. */
class ParameterLocaleTest extends Rig {

    private static final String SENT =
            "/?price=1.50&day=4 March 2027&date=2027&calendar=2027&millis=2027&wait=2000ms&size=2048B";

    interface Offers {
        @GetExchange
        void find(
                @RequestParam @NumberFormat(pattern = "0.00") BigDecimal price,
                @RequestParam @DateTimeFormat(pattern = "d MMMM yyyy") LocalDate day,
                @RequestParam @DateTimeFormat(pattern = "yyyy") Date date,
                @RequestParam @DateTimeFormat(pattern = "yyyy") Calendar calendar,
                @RequestParam @DateTimeFormat(pattern = "yyyy") long millis,
                @RequestParam @DurationFormat(style = DurationFormat.Style.SIMPLE) Duration wait,
                @RequestParam DataSize size);
    }

    private final Server server = okServer();

    /** A decimal comma, other digits, and another calendar. */
    static Stream<Locale> locales() {
        return Stream.of(Locale.GERMANY, Locales.ARABIC_DIGITS, Locale.forLanguageTag("th-TH"));
    }

    @AfterEach
    void endTheServedRequest() {
        LocaleContextHolder.resetLocaleContext();
    }

    private String sent() {
        ZonedDateTime june = ZonedDateTime.parse("2027-06-01T00:00Z");
        client(server)
                .service(Offers.class)
                .find(
                        new BigDecimal("1.5"),
                        LocalDate.of(2027, 3, 4),
                        Date.from(june.toInstant()),
                        GregorianCalendar.from(june),
                        june.toInstant().toEpochMilli(),
                        Duration.ofSeconds(2),
                        DataSize.ofKilobytes(2));
        return server.last().decodedTarget();
    }

    @ParameterizedTest
    @MethodSource("locales")
    void theJvmsLocaleDoesNotApply(Locale locale) {
        assertThat(Locales.withDefault(locale, this::sent)).isEqualTo(SENT);
    }

    @ParameterizedTest
    @MethodSource("locales")
    void theServedRequestsLocaleDoesNotApply(Locale locale) {
        LocaleContextHolder.setLocale(locale);
        assertThat(sent()).isEqualTo(SENT);
    }

    @Test
    void aSizeHasAsciiDigitsInAPathAndAQuery() {
        CurfewClient api = client(server);
        DataSize size = DataSize.ofKilobytes(2);
        Locales.withDefault(
                Locales.ARABIC_DIGITS,
                () -> api.get("/{size}", size).query("size", size).send());
        assertThat(server.last().decodedTarget()).isEqualTo("/2048B?size=2048B");
    }
}

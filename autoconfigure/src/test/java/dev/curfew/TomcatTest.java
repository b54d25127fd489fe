package dev.curfew;

import static dev.curfew.support.Waits.eventually;
import static dev.curfew.support.Waits.inParallel;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.curfew.support.Conversation;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import dev.curfew.support.WebApp;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.Part;
import java.lang.reflect.RecordComponent;
import java.math.BigDecimal;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.LocalTime;
import java.time.Month;
import java.time.OffsetTime;
import java.time.Period;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.Currency;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.tomcat.servlet.TomcatServletWebServerFactory;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.http.HttpEntity;
import org.springframework.http.HttpHeaders;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RequestPart;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.service.annotation.GetExchange;
import org.springframework.web.service.annotation.PostExchange;

/** Against real applications on Tomcat. */
class TomcatTest extends Rig {

    record Order(List<Book> items) {}

    @RestController
    static class Echo {
        @RequestMapping("/echo/{segment}")
        List<String> echo(@PathVariable String segment, HttpServletRequest request) {
            Map.Entry<String, String[]> only =
                    request.getParameterMap().entrySet().iterator().next();
            return List.of(segment, only.getKey(), only.getValue()[0]);
        }

        @PostMapping("/file")
        List<String> file(HttpServletRequest request) throws Exception {
            Part part = request.getPart("f");
            return List.of(
                    part.getSubmittedFileName(),
                    new String(part.getInputStream().readAllBytes(), UTF_8));
        }

        @GetMapping("/bind")
        Order bind(Order order) {
            return order;
        }

        @Bean
        static WebServerFactoryCustomizer<TomcatServletWebServerFactory> encodedSlashes() {
            return factory -> factory.addConnectorCustomizers(connector -> {
                connector.setEncodedSolidusHandling("passthrough");
                connector.setEncodedReverseSolidusHandling("passthrough");
            });
        }
    }

    private static String anyText(Random random) {
        return IntStream.range(0, 1 + random.nextInt(10))
                .map(i -> switch (random.nextInt(4)) {
                    case 0 -> "%+&=?#/\\;.[]{}\" \r\n".charAt(random.nextInt(18));
                    case 1 -> random.nextInt(1, 0x250);
                    case 2 -> random.nextInt(0x250, 0xD800);
                    default -> random.nextInt(0x10000, 0x110000);
                })
                .collect(StringBuilder::new, StringBuilder::appendCodePoint, StringBuilder::append)
                .toString();
    }

    @Test
    void arbitraryUnicodeSurvivesPathQueryFormAndMultipart() {
        CurfewClient api = client(WebApp.url(closing(WebApp.start(Echo.class))), "params.nesting=dots");
        Random random = new Random(2026);
        for (int i = 0; i < 200; i++) {
            String segment = anyText(random) + "x";
            String name = anyText(random);
            String value = anyText(random);
            // A browser's escapes in a part's name are not undone by servers, so those characters stay out of it.
            String partName = "n" + name.replaceAll("[\"\\\\\\p{Cc}\\s]", "");
            assertThat(api.get("/echo/{s}", segment).query(name, value).fetch(String[].class))
                    .containsExactly(segment, name, value);
            assertThat(api.post("/echo/s").form(Map.of(name, value)).fetch(String[].class))
                    .containsExactly("s", name, value);
            assertThat(api.post("/echo/s").multipart(Map.of(partName, value)).fetch(String[].class))
                    .containsExactly("s", partName, value);
            assertThat(api.post("/file")
                            .multipart(Map.of("f", value.getBytes(UTF_8)))
                            .fetch(String[].class))
                    .containsExactly("blob", value);
        }
        Order order = new Order(List.of(DUNE, new Book(8, "Emma")));
        assertThat(api.get("/bind").query(order).fetch(Order.class))
                .as("dots are Spring MVC's form")
                .isEqualTo(order);
    }

    @Test
    void backslashesSurviveInTheNamesOfFilesAndParts() {
        CurfewClient api = client(WebApp.url(closing(WebApp.start(Echo.class))));
        for (String name : List.of("a\\b.txt", "a\\\\b.txt", "\\\\host\\share\\")) {
            HttpHeaders named = new HttpHeaders();
            named.setContentDispositionFormData("f", name);
            assertThat(api.post("/file")
                            .multipart(Map.of("f", new HttpEntity<>("text", named)))
                            .fetch(String[].class))
                    .containsExactly(name, "text");
        }
        assertThat(api.post("/echo/s").multipart(Map.of("a\\b", "text")).fetch(String[].class))
                .containsExactly("s", "a\\b", "text");
    }

    record Values(
            BigDecimal price,
            double weight,
            Locale locale,
            Currency currency,
            DayOfWeek day,
            LocalTime time,
            OffsetTime opens,
            ZonedDateTime at,
            ZoneId zone,
            Duration loan,
            Period age) {}

    interface Shared {
        @GetExchange("/values")
        String values(@RequestParam Map<String, Object> values);

        @GetExchange("/month")
        String month(@RequestParam Month month);

        @PostExchange(url = "/cover", contentType = "multipart/form-data")
        String cover(@RequestPart(required = false) String title);
    }

    @RestController
    static class Binding {
        @GetMapping("/values")
        String values(Values values) {
            return values.toString();
        }

        @GetMapping("/month")
        String month(@RequestParam Month month) {
            return month.name();
        }

        @PostMapping(path = "/cover", consumes = "multipart/form-data")
        String cover(@RequestPart(required = false) String title) {
            return "title " + title;
        }
    }

    @Test
    void springMvcReadsBackTheValuesOfACallAndOfAnInterface() throws ReflectiveOperationException {
        CurfewClient api = client(WebApp.url(closing(
                WebApp.start(Binding.class, "spring.mvc.format.time=iso", "spring.mvc.format.date-time=iso-offset"))));
        Values values = new Values(
                new BigDecimal("0.00000001"),
                1e10,
                Locale.UK,
                Currency.getInstance("EUR"),
                DayOfWeek.FRIDAY,
                LocalTime.NOON,
                OffsetTime.parse("09:00+01:00"),
                ZonedDateTime.parse("2026-01-02T10:00+01:00"),
                ZoneId.of("Europe/Paris"),
                Duration.ofSeconds(90),
                Period.ofDays(3));
        Map<String, Object> arguments = new HashMap<>();
        for (RecordComponent each : Values.class.getRecordComponents()) {
            arguments.put(each.getName(), each.getAccessor().invoke(values));
        }
        assertThat(api.get("/values").query(values).fetch(String.class)).isEqualTo(values.toString());
        assertThat(api.service(Shared.class).values(arguments)).isEqualTo(values.toString());
        assertThat(api.service(Shared.class).month(Month.MAY)).isEqualTo("MAY");
    }

    @Test
    void anInterfaceMayLeaveOutEveryOptionalPart() {
        Shared shared = client(WebApp.url(closing(WebApp.start(Binding.class)))).service(Shared.class);
        assertThat(shared.cover("Dune")).isEqualTo("title Dune");
        assertThat(shared.cover(null)).isEqualTo("title null");
    }

    @RestController
    record Hop(CurfewClient next) {
        @GetMapping("/{path}")
        String pass(@PathVariable String path) {
            return next.get(path).fetch(String.class);
        }
    }

    @Test
    void oneBudgetCrossesAChainOfServices() {
        Server last = server(request -> {
            if (request.target().equals("/hang")) {
                request.hang();
            }
            request.reply(200, "" + request.header("X-Deadline-Ms"));
        });
        String tell = "curfew.clients.next.deadline-header=X-Deadline-Ms";
        String inner = WebApp.url(closing(WebApp.start(
                Hop.class,
                tell,
                "curfew.clients.next.base-url=" + last.url(),
                "curfew.inbound-deadline.enabled=true")));
        CurfewClient outer = client(WebApp.url(closing(WebApp.start(
                Hop.class,
                tell,
                "curfew.clients.next.base-url=" + inner,
                "curfew.inbound-deadline.default-timeout=9s"))));

        assertThat(outer.get("/left").fetch(Long.class)).isBetween(1L, 9000L);
        assertThat(outer.get("/left").header("X-Deadline-Ms", "nonsense").fetch(Long.class))
                .isBetween(1L, 9000L);
        assertThat(outer.get("/left").header("X-Deadline-Ms", "4000").fetch(Long.class))
                .isBetween(1L, 4000L);
        assertThat(failure(
                                StatusException.class,
                                outer.get("/hang")
                                        .header("X-Deadline-Ms", "700")
                                        .timeout(ofSeconds(8)))
                        .status())
                .isEqualTo(504);
        assertThat(failure(StatusException.class, outer.get("/spent").header("X-Deadline-Ms", "0"))
                        .status())
                .isEqualTo(504);
        assertThat(last.targets()).contains("/hang").doesNotContain("/spent");
        eventually(() -> assertThat(last.openConnections()).isZero());
    }

    @RestController
    record Later(CurfewClient next) {
        @GetMapping("/{path}")
        CompletableFuture<String> pass(@PathVariable String path, @RequestParam long limit) {
            return next.get(path).timeout(Duration.ofMillis(limit)).fetchAsync(String.class);
        }

        @GetMapping("/fallback")
        CompletableFuture<String> fallback() {
            return next.get("/hang").fetchAsync(String.class).exceptionally(failure -> "fallback");
        }
    }

    @Test
    void aControllerThatReturnsAFutureAnswers504OnlyWhenTheBudgetEndedIt() {
        CurfewClient api = client(WebApp.url(closing(WebApp.start(
                Later.class,
                "curfew.clients.next.base-url=" + server(Conversation::hang).url(),
                "curfew.inbound-deadline.default-timeout=20s"))));
        assertThat(failure(StatusException.class, api.get("/hang?limit=100")).status())
                .as("the call's own timeout")
                .isEqualTo(500);
        assertThat(failure(StatusException.class, api.get("/hang?limit=20000").header("X-Deadline-Ms", "300"))
                        .status())
                .isEqualTo(504);
        assertThat(api.get("/fallback").header("X-Deadline-Ms", "300").fetch(String.class))
                .isEqualTo("fallback");
    }

    @RestController
    record Overdue(CurfewClient next) {
        @GetMapping("/budget")
        boolean hasBudget() {
            return Deadline.current().isPresent();
        }

        /** Fails as a call did earlier, once the budget is spent. */
        @GetMapping("/{status}")
        void fail(@PathVariable int status, @RequestParam boolean rest) {
            Throwable failure = catchThrowable(
                    rest
                            ? next.restClient().get().uri("/" + status).retrieve()::toBodilessEntity
                            : next.get("/" + status)::send);
            eventually(() ->
                    assertThat(Deadline.current().orElseThrow().remaining()).isZero());
            throw new IllegalStateException(failure);
        }
    }

    private CurfewClient overdue(boolean filter) {
        Server last = server(
                request -> request.reply(Integer.parseInt(request.target().substring(1)), ""));
        return client(WebApp.url(closing(WebApp.start(
                Overdue.class,
                "curfew.clients.next.base-url=" + last.url(),
                "curfew.inbound-deadline.enabled=" + filter))));
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aRequestHasABudgetOnlyIfTheFilterIsOnAndSomethingSetsOne(boolean filter) {
        CurfewClient api = overdue(filter);
        assertThat(api.get("/budget").fetch(Boolean.class)).isFalse();
        assertThat(api.get("/budget").header("X-Deadline-Ms", "9000").fetch(Boolean.class))
                .isEqualTo(filter);
    }

    @Test
    void aSpentBudgetMakesA504OnlyOfAFailureThatIsAboutTime() {
        CurfewClient api = overdue(true);
        assertThat(inParallel(
                        4,
                        i -> failure(
                                        StatusException.class,
                                        api.get("/{status}", i < 2 ? 504 : 404)
                                                .query("rest", i % 2 == 0)
                                                .header("X-Deadline-Ms", "3000"))
                                .status()))
                .containsExactly(504, 504, 500, 500);
    }
}

package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.fail;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import com.fasterxml.jackson.annotation.JsonFormat;
import com.fasterxml.jackson.annotation.JsonIgnore;
import com.fasterxml.jackson.annotation.JsonIgnoreProperties;
import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import com.fasterxml.jackson.annotation.JsonTypeName;
import com.fasterxml.jackson.annotation.JsonValue;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.math.BigDecimal;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.YearMonth;
import java.time.ZonedDateTime;
import java.util.Arrays;
import java.util.Calendar;
import java.util.Date;
import java.util.GregorianCalendar;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntConsumer;
import java.util.function.IntSupplier;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.format.annotation.DateTimeFormat;
import org.springframework.format.annotation.DurationFormat;
import org.springframework.format.annotation.NumberFormat;
import org.springframework.http.ETag;
import org.springframework.http.HttpEntity;
import org.springframework.http.HttpMethod;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.MediaType;
import org.springframework.util.MultiValueMap;
import org.springframework.util.unit.DataSize;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.service.annotation.GetExchange;
import org.springframework.web.util.UriComponentsBuilder;
import tools.jackson.core.JsonGenerator;
import tools.jackson.databind.JacksonModule;
import tools.jackson.databind.JavaType;
import tools.jackson.databind.SerializationContext;
import tools.jackson.databind.ValueSerializer;
import tools.jackson.databind.annotation.JsonSerialize;
import tools.jackson.databind.jsonFormatVisitors.JsonFormatVisitorWrapper;
import tools.jackson.databind.module.SimpleModule;
import tools.jackson.databind.node.StringNode;
import tools.jackson.databind.util.StdConverter;

/** How each kind of Java value is written in a path or a query. */
class ParameterValuesTest extends Rig {

    enum Shelf {
        @JsonProperty("sci-fi")
        SCIENCE_FICTION
    }

    record Holder(Object v) {}

    record BookId(@JsonValue long value) {}

    @JsonSerialize(converter = Sku.Text.class)
    record Sku(String shelf, int place) {
        static final class Text extends StdConverter<Sku, String> {
            @Override
            public String convert(Sku sku) {
                return sku.shelf() + "-" + sku.place();
            }
        }
    }

    /** A value type with no getter, in which Jackson sees nothing. */
    static class Tag {
        private final String text;

        Tag(String text) {
            this.text = text;
        }

        @Override
        public String toString() {
            return text;
        }
    }

    @JsonInclude(JsonInclude.Include.NON_EMPTY)
    static final class AnnotatedTag extends Tag {
        AnnotatedTag(String text) {
            super(text);
        }
    }

    private final Server server = okServer();

    private String sent(Call call) {
        call.send();
        return server.last().decodedTarget();
    }

    static Stream<Arguments> values() {
        return Stream.of(
                arguments('c', "c"),
                arguments(new UUID(0, 1), "00000000-0000-0000-0000-000000000001"),
                arguments(new BigDecimal("1E+3"), "1000"),
                arguments(1e10, "10000000000"),
                arguments(1e-5, "0.00001"),
                arguments(1e-5f, "0.00001"),
                arguments(new BigDecimal("0.000000010"), "0.000000010"),
                arguments(Double.NaN, "NaN"),
                arguments(Shelf.SCIENCE_FICTION, "sci-fi"),
                arguments(new BookId(7), "7"),
                arguments(new Sku("a", 3), "a-3"),
                arguments(new Tag("new"), "new"),
                arguments(new AnnotatedTag("new"), "new"),
                arguments(HttpMethod.GET, "GET"),
                arguments(HttpStatusCode.valueOf(299), "299"),
                arguments(MediaType.APPLICATION_JSON, "application/json"),
                arguments(DataSize.ofKilobytes(2), "2048B"),
                arguments(new ETag("a", true), "W/\"a\""),
                arguments(UriComponentsBuilder.fromUriString("http://a/b").build(), "http://a/b"),
                arguments(StringNode.valueOf("dune"), "dune"),
                arguments(URI.create("urn:isbn:0-441"), "urn:isbn:0-441"),
                arguments(Locale.UK, "en-GB"),
                arguments(Optional.of(7), "7"),
                arguments(LocalDateTime.parse("2026-01-02T10:00"), "2026-01-02T10:00:00"),
                arguments(OffsetDateTime.parse("2026-01-02T10:00+01:00"), "2026-01-02T10:00:00+01:00"),
                arguments(ZonedDateTime.parse("2026-01-02T10:00+01:00[Europe/Paris]"), "2026-01-02T10:00:00+01:00"),
                arguments(LocalTime.NOON, "12:00:00"),
                arguments(OffsetTime.parse("12:00+01:00"), "12:00:00+01:00"),
                arguments(YearMonth.of(2026, 1), "2026-01"),
                arguments(Duration.ofSeconds(90), "PT1M30S"),
                arguments(GregorianCalendar.from(ZonedDateTime.parse("2026-01-02T10:00Z")), "2026-01-02T10:00:00Z"),
                arguments(java.sql.Date.valueOf("2026-01-02"), "2026-01-02"));
    }

    @ParameterizedTest
    @MethodSource("values")
    void aValueIsTheSameInAPathAQueryARecordAndAnInterface(Object value, String text) {
        CurfewClient api = client(server);
        assertThat(sent(api.get("/{v}", value).query("v", value))).isEqualTo("/" + text + "?v=" + text);
        assertThat(sent(api.get("/").query(new Holder(value)))).isEqualTo("/?v=" + text);
        api.service(Books.class).find(value, value);
        assertThat(server.last().decodedTarget()).isEqualTo("/" + text + "?v=" + text);
    }

    record Formatted(
            @JsonFormat(pattern = "dd.MM.yyyy") LocalDate day,

            @JsonFormat(pattern = "yyyy-MM-dd HH:mm", timezone = "GMT+8")
            Date date,

            @JsonFormat(pattern = "yyyy") Calendar calendar,
            @JsonFormat(pattern = "MM/yyyy") List<Date> dates,
            @JsonFormat(shape = JsonFormat.Shape.NUMBER) Date millis,
            @JsonFormat(pattern = "HHmm") OffsetTime opens,
            Date plain) {}

    @Test
    void aDateFollowsTheFormatThatItsPropertyAsksFor() {
        properties("spring.jackson.locale=en_US"); // or the machine's would choose the digits and the calendar
        ZonedDateTime time = ZonedDateTime.parse("2026-01-02T10:00Z");
        Date date = Date.from(time.toInstant());
        Formatted dates = new Formatted(
                time.toLocalDate(),
                date,
                GregorianCalendar.from(time),
                List.of(date),
                date,
                time.toOffsetDateTime().toOffsetTime(),
                date);
        assertThat(sent(client(server).get("/").query(dates)))
                .isEqualTo("/?day=02.01.2026&date=2026-01-02 18:00&calendar=2026&dates=01/2026&millis=1767348000000"
                        + "&opens=1000&plain=2026-01-02T10:00:00Z");
    }

    @Test
    void aPathVariableMayBeAListOrHaveATextOfItsOwn() {
        Object isbn = new Object() {
            @Override
            public String toString() {
                return "0-441";
            }
        };
        assertThat(sent(client(server).get("/{a}/{b}/{c}", List.of(1, 2), new int[] {3, 4}, isbn)))
                .isEqualTo("/1,2/3,4/0-441");
    }

    record Entity(int id) {
        public String getOwner() {
            return fail("A getter may load more, and is of no use here");
        }

        @Override
        public String toString() {
            return "e" + id;
        }
    }

    record Price(@JsonValue Map<String, Integer> parts) {
        @Override
        public String toString() {
            return "9EUR";
        }
    }

    @Test
    void aBeanWithATextOfItsOwnIsThatTextInAPathOrAsAName() {
        assertThat(sent(client(server)
                        .get("/{a}/{b}/{c}", new Entity(1), Path.of("a.txt"), new Price(Map.of("EUR", 9)))
                        .query(Map.of(new Entity(2), "x"))
                        .query(Map.of(new BookId(7), "y"))))
                .isEqualTo("/e1/a.txt/9EUR?e2=x&7=y");
    }

    @JsonSerialize(using = Counted.Text.class)
    record Counted(int id) {
        static final AtomicInteger INSPECTIONS = new AtomicInteger();

        static final class Text extends ValueSerializer<Counted> {
            @Override
            public void serialize(Counted value, JsonGenerator out, SerializationContext context) {
                out.writeString("c" + value.id());
            }

            @Override
            public void acceptJsonFormatVisitor(JsonFormatVisitorWrapper visitor, JavaType type) {
                INSPECTIONS.incrementAndGet();
            }
        }
    }

    @Test
    void aVariablesTypeIsInspectedOnceAndNotForEachCall() {
        CurfewClient api = client(server);
        assertThat(sent(api.get("/{id}", new Counted(1)))).isEqualTo("/c1");
        assertThat(sent(api.get("/{id}", new Counted(2)))).isEqualTo("/c2");
        assertThat(Counted.INSPECTIONS).hasValue(1);
    }

    /** Prints as a Kotlin data class, or one of Lombok's, does. */
    record Data(String secret) {
        @Override
        public String toString() {
            return "Data(secret=" + secret + ")";
        }
    }

    static Stream<Object> valuesWithoutText() {
        return Stream.of(
                new Holder("hunter2"),
                new Data("hunter2"),
                new Object(),
                (IntSupplier) () -> 7,
                new HttpEntity<>("hunter2"),
                new ByteArrayResource(new byte[1], "hunter2"));
    }

    @ParameterizedTest(name = "{index}")
    @MethodSource("valuesWithoutText")
    void whatPrintsOnlyAsADumpIsNoPathVariable(Object value) {
        CurfewClient api = client(server);
        assertThatIllegalArgumentException()
                .isThrownBy(() -> api.delete("/books/{id}", value).send())
                .withMessageContainingAll(value.getClass().getName(), "@JsonValue")
                .withMessageNotContaining("hunter2");
    }

    static class Sealed {
        final String secret = "hunter2";
    }

    static Stream<Object> valuesWithoutTextOrGetters() {
        return Stream.of(new Sealed(), new Sealed() {}, new Tag("Tag(text=hunter2)"), (IntConsumer) _ -> {});
    }

    @ParameterizedTest(name = "{index}")
    @MethodSource("valuesWithoutTextOrGetters")
    void whatJacksonSeesNothingInIsRefusedAndNotLeftOut(Object value) {
        CurfewClient api = client(server);
        Stream.<Supplier<Call>>of(
                        () -> api.delete("/books").query("id", value),
                        () -> api.delete("/books").query("id", List.of(value)),
                        () -> api.delete("/books").query(new Holder(value)),
                        () -> api.post("/books").form(Map.of("id", value)),
                        () -> api.post("/books").multipart(Map.of("id", value)))
                .forEach(call -> assertThatIllegalArgumentException()
                        .isThrownBy(() -> call.get().send())
                        .withMessageContainingAll(value.getClass().getName(), "getters")
                        .withMessageNotContaining("hunter2"));
        assertThat(server.requests()).isEmpty();
    }

    @Test
    void aBeanWhoseFieldsAreAllHiddenIsNoSourceOfParameters() {
        CurfewClient api = client(server);
        for (Object bean : List.of(new Sealed(), new Sealed() {}, new Tag("new"))) {
            assertThatIllegalArgumentException()
                    .isThrownBy(() -> api.delete("/books").query(bean))
                    .withMessageContainingAll(bean.getClass().getName(), "getters");
        }
    }

    static final class NoFilter {}

    record NoPaging() {}

    static final class Ignored {
        @JsonIgnore
        public final String secret = "hunter2";

        @Override
        public String toString() {
            return secret;
        }
    }

    @JsonIgnoreProperties("secret")
    static final class IgnoredByName {
        public final String secret = "hunter2";

        @Override
        public String toString() {
            return secret;
        }
    }

    @JsonTypeInfo(use = JsonTypeInfo.Id.NAME, property = "kind")
    @JsonTypeName("all")
    static final class Everything {}

    @Test
    void whatIsEmptyOnPurposeAddsNothing() {
        Call call = client(server).get("/").query(new NoFilter());
        for (Object empty : List.of(new NoPaging(), new Ignored(), new IgnoredByName())) {
            call.query(empty).query("v", empty).query(new Holder(empty));
        }
        assertThat(sent(call.query("only", new Everything()))).isEqualTo("/?only[kind]=all");
    }

    @Test
    void theApplicationsSerializerForATypeOfSpringsStands() {
        bean("sizes", JacksonModule.class, new SimpleModule().addSerializer(DataSize.class, new ValueSerializer<>() {
                    @Override
                    public void serialize(DataSize size, JsonGenerator out, SerializationContext context) {
                        out.writeNumber(size.toKilobytes());
                    }
                }));
        assertThat(sent(client(server).get("/").query("v", DataSize.ofKilobytes(2))))
                .isEqualTo("/?v=2");
    }

    /** Spring takes a type with such a constructor for one whose {@code toString()} is its value. */
    public record Isbn(@JsonValue String value) {}

    interface Books {
        @GetExchange("/{id}")
        void find(@PathVariable Object id, @RequestParam Object v);

        @GetExchange("/{days}")
        void formatted(
                @PathVariable @DateTimeFormat(pattern = "ddMM") List<LocalDate> days,
                @RequestParam @DateTimeFormat(pattern = "yyyy") List<LocalDate> year,
                @RequestParam @NumberFormat(pattern = "000") int page,
                @RequestParam @DurationFormat(style = DurationFormat.Style.SIMPLE) Duration wait);
    }

    @Test
    void anInterfacesArgumentsFollowTheSameRules() {
        Books books = client(server).service(Books.class);
        books.find(new Isbn("0-441"), List.of(new BookId(7), new Entity(1), Date.from(Instant.EPOCH)));
        assertThat(server.last().decodedTarget()).isEqualTo("/0-441?v=7&v=e1&v=1970-01-01T00:00:00Z");
        valuesWithoutText()
                .forEach(value -> assertThatIllegalArgumentException()
                        .isThrownBy(() -> books.find(1, value))
                        .withMessageContaining("@JsonValue")
                        .withMessageNotContaining("hunter2"));
    }

    @Test
    void anInterfacesArgumentMayNameItsFormat() {
        List<LocalDate> days = List.of(LocalDate.of(2026, 1, 2), LocalDate.of(2027, 3, 4));
        client(server).service(Books.class).formatted(days, days, 7, Duration.ofSeconds(2));
        assertThat(server.last().decodedTarget()).isEqualTo("/0201,0403?year=2026&year=2027&page=007&wait=2000ms");
    }

    @Test
    void onlyAWholeSegmentCannotBeDotsAndOtherBracesAreText() {
        assertThat(sent(client(server).get("/{a}x/{}?q={b}&j={\"k\":1}", ".", "")))
                .isEqualTo("/.x/{}?q=&j={\"k\":1}");
    }

    @Test
    void whatHasNoSuchFormIsRefused() {
        CurfewClient api = client(server);
        assertThatIllegalArgumentException()
                .isThrownBy(() -> api.get("/{a}/{b}", 1, Map.of("c", 2)))
                .withMessageContaining("must be a value");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> api.get("/").query(Set.of(1)))
                .withMessageContaining("map, record or bean");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> api.get("/{a}", "\ud800"))
                .withMessageContaining("surrogate");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            repeat   | brackets | v[in][0]=a&v[in][2]=b
            repeat   | dots     | v.in=a&v.in=b
            brackets | dots     | v.in[]=a&v.in[]=b
            comma    | brackets | v[in]=a,b
            """)
    void aNestedListLosesItsNullsAndAnEmptyOneIsLeftOut(String arrays, String nesting, String query) {
        CurfewClient api = client(server, "params.arrays=" + arrays, "params.nesting=" + nesting);
        assertThat(sent(api.get("/").query("v", Map.of("in", Arrays.asList("a", null, "b"), "none", List.of()))))
                .isEqualTo("/?" + query);
    }

    @Test
    void anArrayOfCharactersIsText() {
        char[] word = "a,b".toCharArray();
        Call call = client(server).get("/{v}", word).query("w", word).query(new Holder(word));
        assertThat(sent(call)).isEqualTo("/a,b?w=a,b&v=a,b");
    }

    @Test
    void oneValueOfAMultiValueMapIsNoList() {
        CurfewClient api = client(server, "params.arrays=brackets");
        assertThat(sent(api.get("/").query(MultiValueMap.fromSingleValue(Map.of("v", "a")))))
                .isEqualTo("/?v=a");
        assertThat(sent(api.get("/").query(MultiValueMap.fromMultiValue(Map.of("v", List.of("a", "b"))))))
                .isEqualTo("/?v[]=a&v[]=b");
        assertThat(sent(api.get("/").query(Map.of("v", List.of("a"))))).isEqualTo("/?v[]=a");
    }

    @Test
    void aSerializerSeesANameThatIsGivenTwiceAsOneListAndIsNotAskedAboutNothing() {
        bean("all", ParamsSerializer.class, params -> List.of(Map.entry("all", params.toString())));
        CurfewClient api = client(server, "params.serializer=all");
        assertThat(sent(api.get("/").query("v", List.of(1, 2)).query("v", 3))).isEqualTo("/?all={v=[1, 2, 3]}");
        assertThat(sent(api.get("/"))).isEqualTo("/");
    }
}

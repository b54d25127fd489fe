package dev.curfew;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.annotation.JsonFormat;
import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import com.fasterxml.jackson.annotation.JsonTypeName;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.ZonedDateTime;
import java.util.Date;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.boot.jackson.autoconfigure.JsonMapperBuilderCustomizer;
import tools.jackson.databind.DefaultTyping;
import tools.jackson.databind.jsontype.BasicPolymorphicTypeValidator;

/** Which settings of the application's mapper reach parameters, and which are for JSON alone. */
class ParameterMapperTest extends Rig {

    private static final ZonedDateTime PARIS = ZonedDateTime.parse("2026-01-02T10:00+01:00[Europe/Paris]");

    private final Server server = okServer();

    private String queryOf(Object parameters) {
        client(server).get("/").query(parameters).send();
        return server.last().decodedTarget().substring("/?".length());
    }

    private void typeByDefault(DefaultTyping typing) {
        bean(
                "typing",
                JsonMapperBuilderCustomizer.class,
                builder -> builder.activateDefaultTyping(
                        BasicPolymorphicTypeValidator.builder().build(), typing, JsonTypeInfo.As.PROPERTY));
    }

    enum Cover {
        HARD
    }

    record Search(List<String> tags, Map<String, Long> price, Object since, Object id, Cover cover) {}

    @ParameterizedTest
    @EnumSource
    void defaultTypingPutsNoClassNamesInAUrl(DefaultTyping typing) {
        typeByDefault(typing);
        assertThat(queryOf(new Search(List.of("a", "b"), Map.of("max", 20L), Date.from(Instant.EPOCH), 7L, Cover.HARD)))
                .isEqualTo("tags=a&tags=b&price[max]=20&since=1970-01-01T00:00:00Z&id=7&cover=HARD");
        client(server).get("/{cover}", Cover.HARD).send();
        assertThat(server.last().target()).isEqualTo("/HARD");
    }

    record Upload(List<String> tags, Object file) {}

    @Test
    void norInAForm() {
        typeByDefault(DefaultTyping.NON_FINAL_AND_RECORDS);
        CurfewClient api = client(server);
        api.post("/").form(new Upload(List.of("a"), null)).send();
        assertThat(server.last().text()).isEqualTo("tags=a");
        api.post("/")
                .multipart(new Upload(List.of("a"), "Arrakis".getBytes(UTF_8)))
                .send();
        assertThat(server.last().text()).contains("filename=", "Arrakis").doesNotContain("java.", "@class");
    }

    @JsonTypeInfo(use = JsonTypeInfo.Id.NAME, property = "by")
    @JsonTypeName("author")
    record ByAuthor(String name) {}

    @Test
    void itStillHoldsForJsonAndADeclaredTypeNameForBoth() {
        typeByDefault(DefaultTyping.NON_FINAL_AND_RECORDS);
        assertThat(queryOf(new ByAuthor("Herbert"))).isEqualTo("by=author&name=Herbert");
        CurfewClient api = client(server);
        api.post("/").query(DUNE).body(DUNE).send();
        assertThat(server.last().text()).contains(Book.class.getName());
    }

    record Attribute(
            @JsonTypeInfo(use = JsonTypeInfo.Id.NAME, include = JsonTypeInfo.As.EXTERNAL_PROPERTY, property = "kind")
            @JsonSubTypes({
                @JsonSubTypes.Type(value = Date.class, name = "date"),
                @JsonSubTypes.Type(value = byte[].class, name = "file")
            })
            Object value) {}

    @Test
    void aDateOrAFileMayHaveADeclaredTypeNameToo() {
        assertThat(queryOf(new Attribute(Date.from(Instant.EPOCH)))).isEqualTo("value=1970-01-01T00:00:00Z&kind=date");
        client(server)
                .post("/")
                .multipart(new Attribute("Arrakis".getBytes(UTF_8)))
                .send();
        assertThat(server.last().text()).containsSubsequence("filename=", "Arrakis", "name=\"kind\"", "\r\nfile\r\n");
    }

    record Times(
            ZonedDateTime plain,

            @JsonFormat(with = JsonFormat.Feature.WRITE_DATES_WITH_ZONE_ID)
            ZonedDateTime zoned) {}

    @Test
    void aDateNamesItsZoneOnlyIfItsPropertyAsks() {
        properties("spring.jackson.datatype.datetime.write-dates-with-zone-id=true");
        assertThat(queryOf(new Times(PARIS, PARIS)))
                .isEqualTo("plain=2026-01-02T10:00:00+01:00&zoned=2026-01-02T10:00:00+01:00[Europe/Paris]");
    }

    record Since(ZonedDateTime since) {}

    @Test
    void aPropertysDateIsInTheApplicationsTimeZone() {
        properties("spring.jackson.time-zone=Asia/Tokyo");
        assertThat(queryOf(new Since(PARIS))).isEqualTo("since=2026-01-02T18:00:00+09:00");
    }

    record Span(OffsetDateTime from, Date to) {}

    @Test
    void soIsOneWithAnOffsetButNotAPlainDate() {
        properties("spring.jackson.time-zone=Asia/Tokyo");
        assertThat(queryOf(new Span(PARIS.toOffsetDateTime(), Date.from(PARIS.toInstant()))))
                .isEqualTo("from=2026-01-02T18:00:00+09:00&to=2026-01-02T09:00:00Z");
    }

    record Login(Object password) {}

    @Test
    void charactersStayOneText() {
        properties("spring.jackson.serialization.write-char-arrays-as-json-arrays=true");
        assertThat(queryOf(new Login("spice".toCharArray()))).isEqualTo("password=spice");
    }

    record Filter(String title, boolean lent, @JsonInclude int page) {}

    @Test
    void whatTheApplicationLeavesOutOfJsonIsLeftOutOfABeanButNotOfAMap() {
        properties("spring.jackson.default-property-inclusion=non-default");
        assertThat(queryOf(new Filter("Dune", false, 0))).isEqualTo("title=Dune&page=0");
        assertThat(queryOf(Map.of("lent", false))).isEqualTo("lent=false");
    }
}

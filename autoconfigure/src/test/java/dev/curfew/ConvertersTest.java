package dev.curfew;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatException;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.IOException;
import java.io.Reader;
import java.io.Writer;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.http.converter.autoconfigure.ClientHttpMessageConvertersCustomizer;
import org.springframework.core.ParameterizedTypeReference;
import org.springframework.http.HttpEntity;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpInputMessage;
import org.springframework.http.HttpOutputMessage;
import org.springframework.http.MediaType;
import org.springframework.http.converter.AbstractGenericHttpMessageConverter;
import org.springframework.http.converter.AbstractHttpMessageConverter;
import org.springframework.http.converter.json.AbstractJsonHttpMessageConverter;
import org.springframework.http.converter.json.JacksonJsonHttpMessageConverter;

final class ConvertersTest extends Rig {

    /** Keeps part of its value in a header, as CloudEvents' converter does. */
    private static final class Titles extends AbstractHttpMessageConverter<Book> {

        Titles() {
            super(MediaType.valueOf("text/x-title"));
        }

        @Override
        protected boolean supports(Class<?> type) {
            return type == Book.class;
        }

        @Override
        protected Book readInternal(Class<? extends Book> type, HttpInputMessage in) throws IOException {
            return new Book(
                    Integer.parseInt(in.getHeaders().getFirst("X-Id")),
                    new String(in.getBody().readAllBytes(), UTF_8) + " as "
                            + in.getHeaders().getContentType());
        }

        @Override
        protected void writeInternal(Book book, HttpOutputMessage out) throws IOException {
            out.getHeaders().set("X-Id", "" + book.id());
            out.getBody().write(book.title().getBytes(UTF_8));
        }
    }

    private final Server echo = server(request -> request.reply(
            200, request.body(), "Content-Type: " + request.header("Content-Type"), "X-Id: " + request.header("X-Id")));

    @BeforeEach
    void addTheConverter() {
        bean("titles", ClientHttpMessageConvertersCustomizer.class, all -> all.addCustomConverter(new Titles()));
    }

    @Test
    void theApplicationsConvertersAreUsedBothWaysWithTheirHeaders() {
        CurfewClient api = client(echo);
        Call titled = api.post("/").header("Content-Type", "text/x-title").body(DUNE);
        assertThat(titled.fetch(Book.class)).isEqualTo(new Book(7, "Dune as text/x-title"));
        assertThat(titled.header("X-Id", "8").fetch(Book.class).id()).isEqualTo(8);
        assertThat(api.post("/").body(DUNE).fetch(Book.class)).isEqualTo(DUNE);
        assertThatIllegalArgumentException()
                .isThrownBy(() -> titled.header("Content-Type", "image/png").send())
                .withMessageContaining("No message converter");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "application/x-ndjson",
                "Application/NDJSON; charset=ISO-8859-1",
                "application/vnd.elasticsearch+x-ndjson;compatible-with=8",
                "application/x-ldjson",
                "application/jsonl",
                "application/x-jsonlines",
                "application/json-lines",
                "application/geo+json-seq",
                "application/x-json-stream",
                "application/ubjson"
            })
    void jsonIsNotPassedOffAsAnotherFormatWithJsonInItsName(String type) {
        Call call = client(echo).post("/").header("Content-Type", type);
        assertThatIllegalArgumentException()
                .isThrownBy(() -> call.body(List.of(DUNE, DUNE)).send())
                .withMessageContainingAll("No message converter", "String or byte[]");
        assertThat(echo.count()).isZero();
        assertThat(call.body("{}\n{}\n").fetch(String.class)).isEqualTo("{}\n{}\n");
    }

    @ParameterizedTest
    @ValueSource(strings = {"text/json", "application/json-rpc", "application/jsonlogic", "text/x-json;not=ndjson"})
    void otherNamesOfJsonAreWrittenAsJson(String type) {
        Call call = client(echo).post("/").header("Content-Type", type);
        assertThat(call.body(List.of(1, 2)).fetch(String.class)).isEqualTo("[1,2]");
    }

    @Test
    void aPartKeepsItsConvertersHeaders() {
        HttpHeaders titled = new HttpHeaders();
        titled.set("Content-Type", "text/x-title");
        client(echo)
                .post("/")
                .multipart(Map.of("book", new HttpEntity<>(DUNE, titled)))
                .send();
        assertThat(echo.last().text()).contains("X-Id: 7\r\n", "\r\n\r\nDune\r\n");
    }

    @ParameterizedTest
    @CsvSource({"; v=2, ;v=2", "; charset=utf8mb4; v=2, ;v=2", "; charset=latin1, ;charset=ISO-8859-1", "; v=(, ''"})
    void aConverterSeesTheParametersThatAreSound(String sent, String seen) {
        Server server = server(request -> request.reply(200, "Dune", "Content-Type: text/x-title" + sent, "X-Id: 7"));
        assertThat(client(server).get("/").fetch(Book.class).title()).isEqualTo("Dune as text/x-title" + seen);
    }

    /** In CBOR these bytes are the numbers 9, 10, 13 and -1, and in Protocol Buffers the last is a field 4 of 10. */
    @ParameterizedTest
    @ValueSource(strings = {"\t", "\n", "\r", " ", " \n"})
    void aBinaryBodyThatLooksBlankReachesItsConverter(String body) {
        Titles binary = new Titles();
        binary.setSupportedMediaTypes(List.of(MediaType.APPLICATION_CBOR));
        bean("binary", ClientHttpMessageConvertersCustomizer.class, all -> all.addCustomConverter(binary));
        Server server = server(request -> request.reply(200, body, "Content-Type: application/cbor", "X-Id: 7"));
        assertThat(client(server).get("/").fetch(Book.class)).isEqualTo(new Book(7, body + " as application/cbor"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"text/x-title", "application/json", "image/png", "application/xml", "application/yaml"})
    void aBlankBodyThatIsReadAsTextIsNothing(String type) {
        Titles text = new Titles();
        text.setSupportedMediaTypes(List.of(MediaType.APPLICATION_XML, MediaType.APPLICATION_YAML));
        bean("text", ClientHttpMessageConvertersCustomizer.class, all -> all.addCustomConverter(text));
        Server server = server(request -> request.reply(200, "\r\n", "Content-Type: " + type, "X-Id: 7"));
        assertThat(client(server).get("/").fetch(Book.class)).isNull();
    }

    @ParameterizedTest
    @ValueSource(strings = {"application/x-book", "application/x-book; name=dune.json"})
    void anObjectIsNotSentAsJsonUnderAnotherFormatsName(String type) {
        assertThatIllegalArgumentException()
                .isThrownBy(client(echo).post("/").header("Content-Type", type).body(DUNE)::send)
                .withMessageContaining("application/x-book");
        assertThat(echo.count()).isZero();
    }

    /** As a message of Protocol Buffers does. */
    static final class RefersToItself {
        public RefersToItself getDefaultInstance() {
            return this;
        }
    }

    @Test
    void aBodyThatCannotBeWrittenSaysWhichEncodingWasTried() {
        Call call = client(echo).post("/").body(new RefersToItself());
        assertThatIllegalArgumentException()
                .isThrownBy(call::send)
                .withMessageContainingAll("cannot be written as application/json", "Content-Type", "self-reference");
        assertThatIllegalArgumentException()
                .isThrownBy(call.header("Content-Type", "application/x+json")::send)
                .withMessageContaining("cannot be written as application/x+json")
                .withMessageNotContaining("Content-Type");
    }

    /** The kind that the converters for Gson, JSON-B and Jackson 2 are. */
    private static final class Lines extends AbstractGenericHttpMessageConverter<Object> {

        Lines() {
            super(MediaType.valueOf("text/x-lines"));
        }

        @Override
        public boolean canRead(Type type, Class<?> context, MediaType mediaType) {
            return type instanceof ParameterizedType && canRead(mediaType);
        }

        @Override
        public Object read(Type type, Class<?> context, HttpInputMessage in) throws IOException {
            return List.of(type.getTypeName(), new String(in.getBody().readAllBytes(), UTF_8));
        }

        @Override
        protected Object readInternal(Class<?> type, HttpInputMessage in) {
            throw new IllegalStateException("The type's arguments were lost");
        }

        @Override
        protected void writeInternal(Object value, Type type, HttpOutputMessage out) throws IOException {
            out.getBody().write(String.valueOf(type).getBytes(UTF_8));
        }
    }

    @Test
    void aGenericConverterIsToldTheWholeTypeBothWays() {
        bean("lines", ClientHttpMessageConvertersCustomizer.class, all -> all.addCustomConverter(new Lines()));
        ParameterizedTypeReference<List<String>> type = new ParameterizedTypeReference<>() {};
        assertThat(client(echo)
                        .post("/")
                        .header("Content-Type", "text/x-lines")
                        .body(List.of("a"), type)
                        .fetch(type))
                .containsExactly("java.util.List<java.lang.String>", "java.util.List<java.lang.String>");
    }

    /** Stands for Gson or JSON-B, which know nothing of Jackson's naming. */
    private static final class OtherJson extends AbstractJsonHttpMessageConverter {
        @Override
        protected Object readInternal(Type type, Reader reader) {
            return DUNE;
        }

        @Override
        protected void writeInternal(Object value, Type type, Writer writer) throws IOException {
            writer.write("\"other\"");
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void namingIsRefusedIfAnotherLibraryWritesTheJson(boolean besideJackson) {
        bean(
                "other",
                ClientHttpMessageConvertersCustomizer.class,
                besideJackson
                        ? all -> all.addCustomConverter(new OtherJson())
                        : all -> all.configureMessageConvertersList(list -> list.replaceAll(
                                each -> each instanceof JacksonJsonHttpMessageConverter ? new OtherJson() : each)));
        assertThatException()
                .isThrownBy(() -> client(echo, "json.naming=snake-case"))
                .withMessageContainingAll("curfew.clients.api.json.naming", "OtherJson");

        assertThat(client(echo).post("/").body(DUNE).fetch(String.class)).isEqualTo("\"other\"");
        CurfewClients clients = context.getBean(CurfewClients.class);
        assertThatException()
                .isThrownBy(() -> clients.create("late", Map.of("json.naming", "snake-case")))
                .withMessageContainingAll("json.naming", "OtherJson");
        assertThat(clients.names()).containsExactly("api");
    }

    @Test
    void namingWorksBesideAConverterForOtherTypes() {
        assertThat(client(echo, "json.naming=upper-camel-case")
                        .post("/")
                        .body(DUNE)
                        .fetch(String.class))
                .isEqualTo("{\"Id\":7,\"Title\":\"Dune\"}");
    }
}

package dev.curfew;

import static dev.curfew.support.Waits.pause;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.curfew.support.Rig;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.core.io.Resource;
import org.springframework.http.HttpHeaders;

/** What an odd or empty body becomes. */
class BindingTest extends Rig {

    private CurfewClient echo(String... settings) {
        return client(
                server(request ->
                        request.reply(200, request.body(), "Content-Type: " + request.header("Content-Type"))),
                settings);
    }

    @Test
    void anEmptyBodyIsNullWhateverItsType() {
        Call call = echo("envelope.enabled=true").post("/").body("");
        assertThat(Stream.of(String.class, byte[].class, Book.class).map(call::fetch))
                .containsOnlyNulls();
    }

    @Test
    void aBlankOneIsNullOnlyForAnObject() throws IOException {
        Call call = echo().post("/").body(" \r\n\t");
        assertThat(call.fetch(Book.class)).isNull();
        assertThat(call.fetch(String.class)).isEqualTo(" \r\n\t");
        assertThat(call.fetch(InputStream.class)).hasBinaryContent(" \r\n\t".getBytes(UTF_8));
        assertThat(call.fetch(Resource.class).getContentAsString(UTF_8)).isEqualTo(" \r\n\t");
    }

    @ParameterizedTest
    @CsvSource({
        "fffee900, UTF-8, é",
        "efbbbfc3a9, ISO-8859-1, é",
        "80, ISO-8859-1, €",
        "8141, ISO-8859-1, '\u0081A'",
        "efbfbd, UTF-8, \ufffd"
    })
    void textIsReadAsABrowserWould(String hex, String label, String text) {
        assertThat(echo().post("/")
                        .header("Content-Type", "text/plain;charset=" + label)
                        .body(HexFormat.of().parseHex(hex))
                        .fetch(String.class))
                .isEqualTo(text);
    }

    @Test
    void aEuroSignSurvivesBesideAByteThatJavaDoesNotMap() {
        assertThat(echo().post("/")
                        .header("Content-Type", "text/plain;charset=windows-1252")
                        .body(HexFormat.of().parseHex("8081"))
                        .fetch(String.class))
                .isEqualTo("€\u0081");
    }

    @Test
    void textThatItsCharsetCannotHoldIsRefused() {
        Call call = echo().post("/")
                .header("Content-Type", "text/plain;charset=ISO-8859-1")
                .body("東京");
        assertThatIllegalArgumentException().isThrownBy(call::send).withMessageContaining("charset=UTF-8");
    }

    @Test
    void anEnvelopesDataKeepsItsKind() {
        CurfewClient api = echo("envelope.enabled=true");
        Function<String, Call> data = json -> api.post("/").body("{\"code\":0,\"data\":" + json + "}");
        assertThat(data.apply("null").fetch(String.class)).isNull();
        assertThat(data.apply(BOOK).fetch(String.class)).isEqualTo(BOOK);
        assertThat(data.apply("\"text\"").fetch(Object.class)).isEqualTo("text");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {"null |", "{\"en\":\"No\"} | {\"en\":\"No\"}"})
    void soDoesItsMessage(String json, String message) {
        Call call = echo("envelope.enabled=true").post("/").body("{\"code\":1,\"message\":" + json + "}");
        assertThat(failure(EnvelopeException.class, call).serverMessage()).isEqualTo(message);
    }

    @ParameterizedTest
    @CsvSource({"message, See serverMessage()", "msg, See bodyAsString()"})
    void anEnvelopesFailurePointsToWhereTheReasonIs(String key, String advice) {
        Call call = echo("envelope.enabled=true").post("/").body(Map.of("code", 1, key, "Sold out"));
        assertThat(failure(EnvelopeException.class, call)).hasMessageContaining(advice);
    }

    @Test
    void anAcceptedFailureIsNotTakenForAnEnvelope() {
        CurfewClient api = client(server(request -> request.reply(404, "none")), "envelope.enabled=true");
        assertThat(api.get("/").acceptStatus(status -> status == 404).fetch(String.class))
                .isEqualTo("none");
    }

    @Test
    void theTimeThatItTakesIsTheApplications() {
        bean("slow", BodyTransformer.class, new BodyTransformer() {
            @Override
            public byte[] beforeBind(byte[] body, HttpHeaders headers) {
                pause(500);
                return body;
            }
        });
        assertThat(client(okServer()).get("/").send(Book.class).timings().get(Phase.APPLICATION))
                .isGreaterThanOrEqualTo(Duration.ofMillis(500));
    }

    @Test
    void theEnvelopeIsReadAfterTheTransformersWhichSeeNoEmptyBody() {
        bean("unpadding", BodyTransformer.class, new BodyTransformer() {
            @Override
            public byte[] beforeBind(byte[] body, HttpHeaders headers) {
                return Arrays.copyOfRange(body, 4, body.length);
            }
        });
        Call call = echo("envelope.enabled=true").post("/");
        assertThat(call.body(")]}'{\"code\":0,\"data\":" + BOOK + "}").fetch(Book.class))
                .isEqualTo(DUNE);
        assertThat(call.body(")]}'{\"code\":0,\"data\":null}").fetch(String.class))
                .isNull();
        assertThat(call.body("").fetch(Book.class)).isNull();
    }
}

package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.auth.Token;
import dev.curfew.auth.TokenSource;
import dev.curfew.support.Rig;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.core.JacksonException;

/** An envelope changes where the data is, not which JSON is read or what is said of the rest. */
class EnvelopeParsingTest extends Rig {

    private Call answering(String body) {
        return client(server(request -> request.json(body)), "envelope.enabled=true")
                .get("/");
    }

    private static String around(String data) {
        return "{\"code\":0,\"data\":" + data + "}";
    }

    static Stream<Arguments> allowances() {
        return Stream.of(
                Arguments.of("json.read.allow-unescaped-control-chars=true", around("\"two\nlines\"")),
                Arguments.of("json.read.allow-single-quotes=true", "{'code':0,'data':{'a':'b'}}"),
                Arguments.of("json.read.allow-non-numeric-numbers=true", around("[NaN,-Infinity]")),
                Arguments.of("datatype.json-node.read-null-properties=false", around("{\"a\":null}")),
                Arguments.of("deserialization.fail-on-trailing-tokens=false", around("1") + "<!-- 3 ms -->"),
                Arguments.of("factory.constraints.read.max-number-length=2000", around("7".repeat(1500))),
                Arguments.of(
                        "factory.constraints.read.max-nesting-depth=600", around("[".repeat(550) + "]".repeat(550))));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("allowances")
    void whatTheApplicationsMapperAllowsIsRead(String setting, String body) {
        properties("spring.jackson." + setting);
        Call call = answering(body);
        assertThat(call.fetch(Object.class))
                .isNotNull()
                .isEqualTo(call.skipEnvelope().fetch(Map.class).get("data"));
    }

    @Test
    void whatItForbidsIsNot() {
        properties("spring.jackson.read.strict-duplicate-detection=true");
        assertThat(failure(InvalidResponseException.class, answering(around("{\"id\":1,\"id\":2}"))))
                .hasStackTraceContaining("Duplicate");
    }

    @Test
    void itsRootWrapperIsLookedForInTheDataAlone() {
        properties("spring.jackson.deserialization.unwrap-root-value=true");
        assertThat(answering(around("{\"Book\":" + BOOK + "}")).fetch(Book.class))
                .isEqualTo(DUNE);
    }

    @Test
    void aRejectedTokenIsSeenInJsonThatOnlyTheApplicationAllows() {
        properties("spring.jackson.json.read.allow-unescaped-control-chars=true");
        bean("source", TokenSource.class, previous -> Token.of(previous == null ? "old" : "new"));
        CurfewClient api = client(
                server(request -> request.json(
                        request.header("Authorization").endsWith("old")
                                ? "{\"code\":4010,\"message\":\"Sign in\nagain\"}"
                                : BOOK)),
                "auth.token-source=source",
                "auth.refresh.envelope-codes=4010");
        assertThat(api.get("/").fetch(Book.class)).isEqualTo(DUNE);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"<html>Sign in</html>", "{\"code\":0,\"data\":\"cut", "{\"code\":0,\"data\":\"two\nlines\"}"})
    void aBodyThatDoesNotParseIsNotBlamedOnTheCodesPointer(String body) {
        InvalidResponseException failure = failure(InvalidResponseException.class, answering(body));
        assertThat(failure)
                .hasMessageContaining("its body (application/json) does not parse as a JSON envelope")
                .hasMessageNotContaining("envelope.code")
                .hasCauseInstanceOf(JacksonException.class);
        assertThat(failure.bodyAsString()).isEqualTo(body);
    }
}

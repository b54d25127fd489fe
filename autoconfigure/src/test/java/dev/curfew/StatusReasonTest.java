package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.support.Rig;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The message of a refused status points to where the reason is, which for a resource server is a header. */
final class StatusReasonTest extends Rig {

    private String message(int status, String body, String... headers) {
        CurfewClient api = client(server(request -> request.reply(status, body, headers)));
        return failure(StatusException.class, api.get("/")).getMessage();
    }

    @Test
    void itPointsToTheBodyOnlyIfThereIsOne() {
        assertThat(message(429, "slow down")).contains("See bodyAsString()").doesNotContain("headers()");
        assertThat(message(429, "", "Retry-After: 60"))
                .contains("See headers()", "acceptStatus")
                .doesNotContain("bodyAsString");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            403 | Bearer error="insufficient_scope", error_description="hunter2" | Forbidden (insufficient_scope).
            401 | Bearer realm="a\\", b",ERROR = invalid_token                    | Unauthorized (invalid_token).
            401 | Negotiate YQ==, Bearer error="invalid_token"                   | Unauthorized (invalid_token).
            400 | Bearer error=invalid_request, realm=hunter2                    | Bad Request (invalid_request).
            """)
    void aBearerErrorIsNamed(int status, String challenge, String named) {
        assertThat(message(status, "", "WWW-Authenticate: Basic realm=r", "WWW-Authenticate: " + challenge))
                .contains(named)
                .doesNotContain("hunter2");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "Bearer",
                "Bearer error=",
                "Bearer error=\"hunter2\"",
                "Bearer error=\"invalid_token hunter2\"",
                "Bearer last_error=invalid_token",
                "Bearer error_description=\"a, error=invalid_token, b\""
            })
    void noOtherTextOfAChallengeIsRepeated(String challenge) {
        assertThat(message(401, "", "WWW-Authenticate: " + challenge)).contains("401 Unauthorized. See ");
    }

    @Test
    void anErrorIsFoundAfterLongParameters() {
        String challenge =
                "Bearer " + "a".repeat(20_000) + ", b=\"" + "\\\"".repeat(15_000) + "\", error=invalid_token";
        assertThat(message(401, "", "WWW-Authenticate: " + challenge)).contains("(invalid_token)");
    }
}

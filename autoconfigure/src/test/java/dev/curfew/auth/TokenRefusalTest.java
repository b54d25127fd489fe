package dev.curfew.auth;

import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.TokenRefreshException;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What the exception advises when a token endpoint refuses. Some, such as Glewlwyd, give only a status. */
class TokenRefusalTest extends Rig {

    private String advice(int status, String reply, String... settings) {
        return advice(server(request -> request.reply(status, reply)), settings);
    }

    /** The sentences that follow the one with the endpoint's answer. */
    private String advice(Server tokens, String... settings) {
        Stream.of(settings).forEach(setting -> properties("curfew.clients.api.auth.oauth2." + setting));
        TokenRefreshException failure = failure(
                TokenRefreshException.class,
                client(okServer(), "auth.oauth2.token-url=" + tokens.url(), "auth.oauth2.client-id=shop")
                        .get("/"));
        assertThat(failure).hasMessageContaining(failure.getCause().getMessage());
        String[] sentences = failure.getCause().getMessage().split("\\. ", 2);
        return sentences.length == 1 ? "" : sentences[1];
    }

    @ParameterizedTest
    @CsvSource({
        "401, ''",
        "403, ''",
        "400, error=invalid_client",
        "200, error=invalid_client",
        "401, error=unauthorized_client"
    })
    void aRefusedClientIsPointedToItsCredentials(int status, String reply) {
        assertThat(advice(status, reply, "client-secret=a+b", "refresh-token=first"))
                .startsWith("Check client-id and client-secret");
    }

    @ParameterizedTest
    @CsvSource({"basic, basic-raw or form", "basic-raw, basic or form", "form, basic or basic-raw"})
    void theOtherWaysToSendTheSecretAreNamed(String used, String others) {
        assertThat(advice(401, "", "client-secret=a+b", "client-authentication=" + used))
                .endsWith("client-authentication " + others);
    }

    @ParameterizedTest
    @CsvSource({"403, '', true", "403, error=invalid_client, false", "401, '', false"})
    void onlyABare403MayBeAboutScopes(int status, String reply, boolean named) {
        assertThat(advice(status, reply, "client-secret=a+b").contains("scopes"))
                .isEqualTo(named);
    }

    @Test
    void aRefusedPublicClientMayLackItsSecret() {
        assertThat(advice(401, "", "refresh-token=first"))
                .isEqualTo("Check client-id, and whether the server needs a client-secret");
    }

    @ParameterizedTest
    @CsvSource({"400, ''", "400, error=invalid_grant", "403, error=invalid_grant"})
    void aRefusedRefreshTokenIsNamed(int status, String reply) {
        assertThat(advice(status, reply, "client-secret=a+b", "refresh-token=first"))
                .isEqualTo("The refresh token may be expired, revoked or already spent");
    }

    @ParameterizedTest
    @CsvSource({
        "400, '', ''",
        "400, error=invalid_grant, ''",
        "400, error=invalid_scope, first",
        "403, error=access_denied, first",
        "200, '', first",
        "503, '', first"
    })
    void otherRefusalsBlameNeither(int status, String reply, String refreshToken) {
        assertThat(advice(status, reply, "client-secret=a+b", "refresh-token=" + refreshToken))
                .isEmpty();
    }

    @Test
    void credentialsAreNotBlamedForASchemeThatCurfewLacks() {
        assertThat(advice(server(request -> request.reply(401, "", "WWW-Authenticate: NTLM")), "client-secret=a+b"))
                .isEqualTo("The server asks for NTLM authentication, which Curfew does not have");
    }
}

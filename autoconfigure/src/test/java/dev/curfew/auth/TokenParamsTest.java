package dev.curfew.auth;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.curfew.CurfewClient;
import dev.curfew.TokenRefreshException;
import dev.curfew.support.Identity;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What {@code auth.oauth2.params} may do to a token request: name another grant, and carry its secrets. */
class TokenParamsTest extends Rig {

    private final Identity identity = new Identity();

    private CurfewClient clientOf(Server tokens, String... settings) {
        Stream.of(settings).forEach(setting -> properties("curfew.clients.api.auth.oauth2." + setting));
        return client(server(identity::api), "auth.oauth2.token-url=" + tokens.url(), "auth.oauth2.client-id=shop");
    }

    @Test
    void anotherGrantIsSentForEveryToken() {
        Server tokens = server(identity::token);
        CurfewClient client =
                clientOf(tokens, "params.grant_type=password", "params.username=u", "params.password=p&q");
        client.get("/").send();
        identity.revoke();
        assertThat(client.get("/").fetch(String.class)).isEqualTo("Bearer a2");
        assertThat(tokens.last().text().split("&"))
                .containsExactlyInAnyOrder("grant_type=password", "username=u", "password=p%26q", "client_id=shop");
    }

    @Test
    void aLoginsRefreshTokenIsSpentWithItsOwnGrant() {
        Server tokens = server(identity::token);
        CurfewClient client = clientOf(tokens, "params.grant_type=password");
        context.getBean(Tokens.class).set("api", Token.of("rejected").withRefreshToken("r0"));
        client.get("/").send();
        assertThat(tokens.last().text()).isEqualTo("grant_type=refresh_token&refresh_token=r0&client_id=shop");
    }

    @ParameterizedTest
    @ValueSource(strings = {"params.grant_type=refresh_token", "refresh-token=hunter2"})
    void aRefreshTokenThatWouldNeverRotateStopsTheStart(String beside) {
        Server tokens = server(identity::token);
        assertThatThrownBy(() -> clientOf(tokens, "params.refresh_token=hunter2", beside))
                .satisfies(failure -> assertThat(stackTrace(failure)).doesNotContain("hunter2"))
                .rootCause()
                .hasMessageContainingAll("auth.oauth2.params.refresh_token", "Move it to auth.oauth2.refresh-token");
    }

    @ParameterizedTest
    @ValueSource(strings = {"password", "assertion", "client_secret", "subject_token"})
    void anEchoedSecretIsMaskedAndTheRestIsNot(String name) {
        Server tokens = server(request -> request.reply(400, "{\"error\":\"hunter/2 (hunter%2F2) is not for books\"}"));
        assertThat(failure(
                        TokenRefreshException.class,
                        clientOf(tokens, "params." + name + "=hunter/2", "params.audience=books", "params.otp=")
                                .get("/")))
                .hasMessageContaining("(*** (***) is not for books)");
    }

    @Test
    void aSecretThatHoldsAnotherIsMaskedWhole() {
        Server tokens = server(request -> request.reply(400, "{\"error\":\"hunter2-and-more is wrong\"}"));
        assertThat(failure(
                        TokenRefreshException.class,
                        clientOf(tokens, "client-secret=hunter2", "params.password=hunter2-and-more")
                                .get("/")))
                .hasMessageContaining("(*** is wrong)");
    }
}

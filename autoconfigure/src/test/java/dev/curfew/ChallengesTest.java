package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A peer that takes only schemes that Curfew lacks is not mistaken for one that got a wrong password. */
final class ChallengesTest extends Rig {

    /** Returns the messages of a refusal by a proxy, of a tunnel, and by a server. An ampersand parts header lines. */
    private List<String> messages(String challenges) {
        String proxy = "proxy.url="
                + asking(407, "Proxy-Authenticate", challenges).url().replace("//", "//u:p@");
        return List.of(
                failure(StatusException.class, client("http://a.test", proxy).get("/"))
                        .getMessage(),
                failure(NetworkException.class, client("https://a.test", proxy).get("/"))
                        .getMessage(),
                failure(
                                StatusException.class,
                                client(asking(401, "WWW-Authenticate", challenges))
                                        .get("/"))
                        .getMessage());
    }

    private Server asking(int status, String header, String challenges) {
        String[] lines =
                Stream.of(challenges.split("&")).map(it -> header + ": " + it).toArray(String[]::new);
        return server(request -> request.reply(status, "", lines));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            Digest realm="r", nonce="n", qop="auth,auth-int", stale=false | Digest
            Negotiate & NTLM                                              | Negotiate or NTLM
            ntlm TlRMTVNT==, , KERBEROS                                   | NTLM or Kerberos
            Digest algorithm=SHA-256 & Digest algorithm = MD5, basic = no | Digest
            Digest realm="a\\", Basic b"                                   | Digest
            """)
    void theSchemesAreNamedAndThePasswordIsNotBlamed(String challenges, String named) {
        assertThat(messages(challenges))
                .allSatisfy(message -> assertThat(message)
                        .contains("asks for " + named + " authentication, which Curfew does not have")
                        .doesNotContain("proxy.password"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"Basic realm=\"Digest\"", "NTLM & Basic realm=\"r\"", "Digest a=\"b\", Bearer", "Own", ","})
    void anyOtherSchemeLeavesTheUsualAdvice(String challenges) {
        List<String> messages = messages(challenges);
        assertThat(messages).noneMatch(message -> message.contains("asks for"));
        assertThat(messages.subList(0, 2)).allMatch(message -> message.contains("proxy.password"));
    }

    @ParameterizedTest
    @CsvSource({
        "token-url, 407, Proxy-Authenticate, NTLM, The proxy asks for NTLM",
        "token-url, 407, Proxy-Authenticate, Basic, Check proxy.username",
        "token-url, 401, WWW-Authenticate, Negotiate, The server asks for Negotiate",
        "issuer-uri, 407, Proxy-Authenticate, Basic, Check proxy.username",
        "issuer-uri, 401, WWW-Authenticate, Negotiate, The server asks for Negotiate"
    })
    void aTokenRequestGivesTheSameAdvice(String key, int status, String header, String challenge, String advice) {
        CurfewClient api = client(
                "http://a.test",
                "proxy.url=" + asking(status, header, challenge).url(),
                "auth.oauth2." + key + "=http://id.test",
                "auth.oauth2.client-id=shop",
                "auth.oauth2.client-secret=secret");
        assertThat(failure(TokenRefreshException.class, api.get("/"))).hasMessageContaining(advice);
    }

    @Test
    void aChallengeCountsOnlyWithItsStatus() {
        CurfewClient api = client(asking(403, "WWW-Authenticate", "Negotiate"));
        assertThat(failure(StatusException.class, api.get("/"))).hasMessageNotContaining("asks for");
    }

    @Test
    void aLongChallengeThatIsNeverClosedIsRead() {
        assertThat(messages("Digest realm=\"" + "a\\\"".repeat(20_000)))
                .allMatch(message -> message.contains("asks for Digest"));
    }
}

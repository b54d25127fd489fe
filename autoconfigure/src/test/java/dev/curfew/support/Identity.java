package dev.curfew.support;

import dev.curfew.Params;
import java.io.IOException;
import java.util.Map;
import java.util.concurrent.CountDownLatch;

/** A token endpoint and an API that accepts only its newest token. Refresh tokens work once, and a reuse revokes all. */
public final class Identity {

    private int issued;
    private String accessToken = "none";
    private String refreshToken = "r0";

    public volatile Runnable beforeIssuing = () -> {};

    /** Makes token requests wait for {@code release}. The latch that it returns opens when the first arrives. */
    public CountDownLatch holdUntil(CountDownLatch release) {
        CountDownLatch asked = new CountDownLatch(1);
        beforeIssuing = () -> {
            asked.countDown();
            Waits.awaitLatch(release);
        };
        return asked;
    }

    public void token(Conversation request) throws IOException {
        beforeIssuing.run();
        Map<String, Object> form = Params.parse(request.text());
        synchronized (this) {
            if (form.get("grant_type").equals("refresh_token") && !refreshToken.equals(form.get("refresh_token"))) {
                revoke();
                refreshToken = "revoked";
                request.reply(400, "{\"error\":\"invalid_grant\"}");
                return;
            }
            issued++;
            accessToken = "a" + issued;
            refreshToken = "r" + issued;
            request.json("{\"access_token\":\"%s\",\"refresh_token\":\"%s\",\"expires_in\":3600}"
                    .formatted(accessToken, refreshToken));
        }
    }

    public void api(Conversation request) throws IOException {
        request.reply(accepts(request) ? 200 : 401, "" + request.header("Authorization"));
    }

    public synchronized boolean accepts(Conversation request) {
        return ("Bearer " + accessToken).equals(request.header("Authorization"));
    }

    public synchronized void revoke() {
        accessToken = "none";
    }
}

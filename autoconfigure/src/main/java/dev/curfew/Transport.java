package dev.curfew;

import java.io.IOException;

/**
 * Carries one request. A bean of this type replaces HttpClient, and with it the pool, proxy and TLS settings, for every
 * client or those in {@link ForClients}. The rest of the chain still runs. Of several beans, the first in order wins.
 */
@FunctionalInterface
public interface Transport {

    /**
     * Sends the request as it is: no redirects, no retries, no decompression.
     *
     * @param ended fires when the call times out, is cancelled or is over. A transport is not pre-empted, so it must
     *     stop waiting when this fires, also inside the response's stream. Its listeners must not block.
     * @throws IOException if there is no answer; the caller sees a {@link NetworkException}
     */
    RawResponse exchange(Request request, CancelSignal ended) throws IOException;
}

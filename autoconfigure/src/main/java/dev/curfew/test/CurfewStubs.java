package dev.curfew.test;

import dev.curfew.Transport;
import dev.curfew.internal.client.Registry;
import dev.curfew.internal.settings.Configuration;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.test.web.client.ResponseCreator;

/**
 * The stubs of a test with {@link StubClients} or {@link CurfewTest}.
 *
 * <pre>{@code
 * stubs.client("catalog").expect(requestTo(endsWith("/books/7")))
 *         .andRespond(withSuccess(json, MediaType.APPLICATION_JSON));
 * }</pre>
 */
public final class CurfewStubs {

    private final Set<String> stubbed;
    private final Supplier<Registry> clients;
    private final Map<String, ClientStub> stubs = new ConcurrentHashMap<>();

    CurfewStubs(Set<String> names, Supplier<Registry> clients) {
        this.stubbed = names.stream().map(Configuration::uniform).collect(Collectors.toSet());
        this.clients = clients;
    }

    /**
     * The stub of a client. It also gets that client's OAuth2 token requests.
     *
     * @throws IllegalArgumentException if there is no such client, or it is not stubbed
     */
    public ClientStub client(String name) {
        ClientStub stub = stubFor(clients.get().get(name).name());
        if (stub == null) {
            throw new IllegalArgumentException("Client '" + name + "' is not stubbed. Name it in @StubClients.");
        }
        return stub;
    }

    /** Fails with an {@link AssertionError} if any stub missed an expected request or got an unexpected one. */
    public void verify() {
        stubs.values().forEach(ClientStub::verify);
    }

    /** Forgets all expectations and requests. Tokens, caches and breakers keep their state. */
    public void reset() {
        stubs.values().forEach(ClientStub::reset);
    }

    /** Answers as {@code response} does after a delay, which a timeout or a cancellation cuts short. */
    public static ResponseCreator delayed(Duration delay, ResponseCreator response) {
        return request -> new ClientStub.Delayed(delay, response, request);
    }

    @Nullable
    Transport transportFor(String client) {
        ClientStub stub = stubFor(client);
        return stub == null ? null : stub::exchange;
    }

    private @Nullable ClientStub stubFor(String client) {
        String key = Configuration.uniform(client);
        return stubbed.isEmpty() || stubbed.contains(key) ? stubs.computeIfAbsent(key, _ -> new ClientStub()) : null;
    }
}

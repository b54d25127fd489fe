package dev.curfew.internal.net;

import dev.curfew.HostResolver;
import dev.curfew.Phase;
import dev.curfew.internal.call.Scope;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.regex.Pattern;

/** Runs name look-ups on helper threads, since they cannot be cancelled. Calls to one host share one look-up. */
public final class Lookups {

    public static final HostResolver SYSTEM = host -> List.of(InetAddress.getAllByName(host));

    private static final String OCTET = "(25[0-5]|2[0-4]\\d|1\\d\\d|[1-9]?\\d)";
    private static final Pattern IPV4 = Pattern.compile("(" + OCTET + "\\.){3}" + OCTET);

    private final Map<Key, CompletableFuture<List<InetAddress>>> running = new ConcurrentHashMap<>();

    private record Key(HostResolver resolver, String host) {}

    public static boolean isLiteral(String host) {
        return host.indexOf(':') >= 0 || IPV4.matcher(host).matches();
    }

    List<InetAddress> resolve(HostResolver resolver, String host, Scope scope) throws UnknownHostException {
        if (isLiteral(host)) {
            return List.of(InetAddress.getByName(host.indexOf(':') >= 0 ? "[" + host + "]" : host));
        }
        Key key = new Key(resolver, host);
        CompletableFuture<List<InetAddress>> mine = new CompletableFuture<>();
        CompletableFuture<List<InetAddress>> lookup = running.putIfAbsent(key, mine);
        if (lookup == null) {
            lookup = mine;
            scope.call().workers().lookups().execute(() -> run(key, mine));
        }
        try {
            List<InetAddress> addresses = scope.await(lookup, Phase.DNS);
            if (addresses.isEmpty()) {
                throw new UnknownHostException(host);
            }
            return addresses;
        } catch (ExecutionException e) {
            UnknownHostException unknown = new UnknownHostException(host);
            unknown.initCause(e.getCause());
            throw unknown;
        }
    }

    private void run(Key key, CompletableFuture<List<InetAddress>> result) {
        try {
            List<InetAddress> addresses = List.copyOf(key.resolver().resolve(key.host()));
            running.remove(key);
            result.complete(addresses);
        } catch (Throwable e) {
            running.remove(key);
            result.completeExceptionally(e);
        }
    }
}

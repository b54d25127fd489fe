package dev.curfew.internal.net;

import dev.curfew.HostResolver;
import dev.curfew.Phase;
import dev.curfew.internal.call.NoSocket;
import dev.curfew.internal.call.Scope;
import dev.curfew.internal.call.Workers;
import java.io.IOException;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.channels.SocketChannel;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Pattern;

/** Runs name look-ups on helper threads, since they cannot be cancelled. Calls to one host share one look-up. */
public final class Lookups {

    public static final HostResolver SYSTEM = host -> List.of(InetAddress.getAllByName(host));

    private static final String OCTET = "(25[0-5]|2[0-4]\\d|1\\d\\d|[1-9]?\\d)";
    private static final Pattern IPV4 = Pattern.compile("(" + OCTET + "\\.){3}" + OCTET);

    private final Map<Key, Lookup> pending = new HashMap<>(); // guarded by this

    private record Key(HostResolver resolver, String host) {}

    private static final class Lookup {
        final CompletableFuture<List<InetAddress>> result = new CompletableFuture<>();
        final AtomicInteger waiters = new AtomicInteger();
    }

    public static boolean isLiteral(String host) {
        return host.indexOf(':') >= 0 || IPV4.matcher(host).matches();
    }

    List<InetAddress> resolve(HostResolver resolver, String host, Scope scope) throws IOException {
        if (isLiteral(host)) {
            return List.of(InetAddress.getByName(host.indexOf(':') >= 0 ? asIpv6(host) : host));
        }
        Key key = new Key(resolver, host);
        Lookup mine = new Lookup();
        Lookup lookup = join(key, mine);
        try {
            if (lookup.equals(mine)) {
                Workers.start(scope.call().workers().lookups(), () -> run(key, mine), cause -> fail(key, mine, cause));
            }
            List<InetAddress> addresses = scope.await(lookup.result, Phase.DNS);
            if (addresses.isEmpty()) {
                throw new UnknownHostException(host);
            }
            return addresses;
        } catch (ExecutionException e) {
            checkForShortage(e);
            UnknownHostException unknown = new UnknownHostException(host);
            unknown.initCause(e.getCause());
            throw unknown;
        } finally {
            lookup.waiters.decrementAndGet();
        }
    }

    /** RFC 6874 puts {@code %25} before a zone, and the JDK a bare {@code %}. Both are read, as in curl. */
    private static String asIpv6(String host) {
        return "[" + host.replaceFirst("%25(?=.)", "%") + "]";
    }

    /** A resolver that gets no descriptor calls the host unknown, so only a try of our own tells the two apart. */
    private static void checkForShortage(Throwable lookupFailure) throws NoSocket {
        try {
            SocketChannel.open().close();
        } catch (IOException e) {
            e.addSuppressed(lookupFailure);
            throw new NoSocket(e);
        }
    }

    private synchronized Lookup join(Key key, Lookup fresh) {
        Lookup lookup = pending.computeIfAbsent(key, _ -> fresh);
        lookup.waiters.incrementAndGet();
        return lookup;
    }

    private void run(Key key, Lookup lookup) {
        // Its callers gave up while it was queued. Making it anyway would keep a backlog going after an outage.
        if (forgetIfAbandoned(key, lookup)) {
            return;
        }
        try {
            List<InetAddress> addresses = List.copyOf(key.resolver().resolve(key.host()));
            forget(key);
            lookup.result.complete(addresses);
        } catch (Throwable e) {
            fail(key, lookup, e);
        }
    }

    private void fail(Key key, Lookup lookup, Throwable cause) {
        forget(key);
        lookup.result.completeExceptionally(cause);
    }

    private synchronized boolean forgetIfAbandoned(Key key, Lookup lookup) {
        return lookup.waiters.get() == 0 && pending.remove(key, lookup);
    }

    private synchronized void forget(Key key) {
        pending.remove(key);
    }
}

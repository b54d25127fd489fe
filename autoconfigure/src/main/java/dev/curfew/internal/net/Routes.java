package dev.curfew.internal.net;

import dev.curfew.CallRejectedException;
import dev.curfew.HostResolver;
import dev.curfew.internal.call.Scope;
import dev.curfew.internal.http.Origin;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.UnixDomainSocketAddress;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.http.client.InetAddressFilter;

/** Decides where the socket for an origin goes: to a Unix socket, a proxy or the origin's own addresses. */
public final class Routes {

    private final Lookups lookups;
    private final HostResolver resolver;
    private final Proxies proxies;
    private final @Nullable InetAddressFilter filter;
    private final Map<Origin, Path>
            unixSockets; // by origin, so that a redirect elsewhere never reaches the local daemon

    public Routes(
            Lookups lookups,
            HostResolver resolver,
            Proxies proxies,
            @Nullable InetAddressFilter filter,
            Map<Origin, Path> unixSockets) {
        this.lookups = lookups;
        this.resolver = resolver;
        this.proxies = proxies;
        this.filter = filter;
        this.unixSockets = unixSockets;
    }

    public @Nullable ProxyServer proxyFor(Origin target) {
        return proxies.select(target);
    }

    /** The addresses to try, in order. */
    public List<SocketAddress> firstHop(Origin target, Scope scope) throws IOException {
        Path unixSocket = unixSockets.get(target);
        if (unixSocket != null) {
            return List.of(UnixDomainSocketAddress.of(unixSocket));
        }
        ProxyServer proxy = proxyFor(target);
        if (proxy == null) {
            return withPort(allowed(target, scope), target.port());
        }
        return withPort(
                lookups.resolve(resolver, proxy.origin().host(), scope),
                proxy.origin().port());
    }

    /** What a proxy is asked to reach. With a filter it is the checked address, which the proxy cannot resolve anew. */
    public Origin beyondProxy(Origin target, Scope scope) throws IOException {
        return filter == null
                ? target
                : new Origin(target.scheme(), allowed(target, scope).getFirst().getHostAddress(), target.port());
    }

    private List<InetAddress> allowed(Origin target, Scope scope) throws IOException {
        List<InetAddress> addresses = lookups.resolve(resolver, target.host(), scope);
        List<InetAddress> allowed = filter == null
                ? addresses
                : addresses.stream().filter(filter::matches).toList();
        if (allowed.isEmpty()) {
            throw new CallRejectedException(
                    scope.info(),
                    CallRejectedException.Reason.FILTERED_ADDRESS,
                    "address-filter allows no address of " + target.host() + ".");
        }
        return allowed;
    }

    private static List<SocketAddress> withPort(List<InetAddress> addresses, int port) {
        return addresses.stream()
                .<SocketAddress>map(address -> new InetSocketAddress(address, port))
                .toList();
    }
}

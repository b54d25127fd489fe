package dev.curfew;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.List;

/**
 * Looks up host names. A bean of this type replaces the JDK's resolver, for every client or those in
 * {@link ForClients}. It runs on a helper thread, so it may block. Of several beans, the first in order wins.
 */
@FunctionalInterface
public interface HostResolver {

    /** Returns the addresses to try, in order. */
    List<InetAddress> resolve(String host) throws UnknownHostException;
}

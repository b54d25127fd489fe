package dev.curfew.support;

import dev.curfew.Registration;
import dev.curfew.auth.TokenStore;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.springframework.util.Assert;

/** An application's own store, whose lock is always free. */
public class MapStore implements TokenStore {

    public final Map<String, String> entries = new ConcurrentHashMap<>();
    public final Set<Duration> leases = ConcurrentHashMap.newKeySet();
    public volatile boolean full;

    @Override
    public String load(String key) {
        return entries.get(key);
    }

    @Override
    public boolean replace(String key, String expected, String value) {
        Assert.state(!full, "the disk is full");
        return expected == null ? entries.putIfAbsent(key, value) == null : entries.replace(key, expected, value);
    }

    @Override
    public Registration tryLock(String key, Duration lease) {
        leases.add(lease);
        return () -> {};
    }
}

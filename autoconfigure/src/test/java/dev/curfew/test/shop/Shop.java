package dev.curfew.test.shop;

import dev.curfew.Registration;
import dev.curfew.auth.TokenStore;
import java.net.InetAddress;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.boot.http.client.InetAddressFilter;
import org.springframework.stereotype.Component;

/** An application for the slice to scan. */
@SpringBootApplication
class Shop {

    @Component("filter")
    static class Filter implements InetAddressFilter {
        @Override
        public boolean matches(InetAddress address) {
            return address.isLoopbackAddress();
        }
    }

    @Component("store")
    static class Store implements TokenStore {
        final Map<String, String> entries = new ConcurrentHashMap<>();

        @Override
        public String load(String key) {
            return entries.get(key);
        }

        @Override
        public boolean replace(String key, String expected, String value) {
            return expected == null ? entries.putIfAbsent(key, value) == null : entries.replace(key, expected, value);
        }

        @Override
        public Registration tryLock(String key, Duration lease) {
            return () -> {};
        }
    }
}

package dev.curfew.test.shop;

import dev.curfew.support.MapStore;
import java.net.InetAddress;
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
    static class Store extends MapStore {}
}

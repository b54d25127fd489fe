package dev.curfew.test.shop;

import dev.curfew.support.MapStore;
import java.net.InetAddress;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.boot.http.client.InetAddressFilter;
import org.springframework.stereotype.Component;
import org.springframework.web.service.annotation.GetExchange;
import org.springframework.web.service.registry.ImportHttpServices;

/** An application for the slice to scan. */
@SpringBootApplication
@ImportHttpServices(group = "catalog", basePackageClasses = Shop.class)
class Shop {

    interface Titles {
        @GetExchange("/titles/7")
        String seventh();
    }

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

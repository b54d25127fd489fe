package dev.curfew.test.shop;

import java.net.InetAddress;
import org.springframework.boot.http.client.InetAddressFilter;
import org.springframework.stereotype.Component;

@Component("filter")
class Filter implements InetAddressFilter {
    @Override
    public boolean matches(InetAddress address) {
        return address.isLoopbackAddress();
    }
}

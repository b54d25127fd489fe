package dev.curfew.internal.settings;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * The proxy.
 *
 * @param url URL of an HTTP or SOCKS5 proxy, such as http://proxy:3128 or socks5://proxy:1080.
 * @param username User name for the proxy.
 * @param password Password for the proxy.
 * @param noProxy Domains, addresses and CIDR ranges to reach directly. A domain covers its subdomains.
 * @param useEnvironment Whether, with no url, the JVM's proxy properties and http_proxy, https_proxy, all_proxy and
 *     no_proxy apply.
 */
public record ProxySettings(
        @Nullable String url,
        @Nullable String username,
        @Nullable String password,
        @DefaultValue List<String> noProxy,
        @DefaultValue("false") boolean useEnvironment) {}

package dev.curfew.internal.net;

import static java.util.Objects.requireNonNullElse;

import dev.curfew.internal.http.Origin;
import dev.curfew.internal.settings.ProxySettings;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.http.client.InetAddressFilter;
import org.springframework.util.PatternMatchUtils;
import org.springframework.util.StringUtils;

/** Chooses the proxy for an origin. */
public final class Proxies {

    private final @Nullable ProxyServer http;
    private final @Nullable ProxyServer https;
    private final List<Predicate<Origin>> direct;

    private Proxies(@Nullable ProxyServer http, @Nullable ProxyServer https, List<String> noProxy) {
        this.http = http;
        this.https = https;
        this.direct = noProxy.stream()
                .flatMap(list -> Arrays.stream(list.split("[,|\\s]+")))
                .filter(entry -> !entry.isEmpty())
                .map(Proxies::rule)
                .toList();
    }

    /**
     * Reads the settings.
     *
     * @param environment gives system properties and environment variables
     */
    public static Proxies of(ProxySettings settings, Function<String, @Nullable String> environment) {
        if (settings.url() != null || !settings.useEnvironment()) {
            ProxyServer proxy = settings.url() == null
                    ? null
                    : ProxyServer.parse(settings.url(), settings.username(), settings.password());
            return new Proxies(proxy, proxy, settings.noProxy());
        }
        List<String> noProxy = new ArrayList<>(settings.noProxy());
        Stream.of("http.nonProxyHosts", "no_proxy", "NO_PROXY")
                .map(environment)
                .filter(Objects::nonNull)
                .forEach(noProxy::add);
        return new Proxies(
                fromEnvironment("http", settings, environment),
                fromEnvironment("https", settings, environment),
                noProxy);
    }

    private static @Nullable ProxyServer fromEnvironment(
            String scheme, ProxySettings settings, Function<String, @Nullable String> environment) {
        String host = environment.apply(scheme + ".proxyHost");
        String socks = environment.apply("socksProxyHost");
        return Stream.of(
                        StringUtils.hasText(host)
                                ? host + ":"
                                        + requireNonNullElse(
                                                environment.apply(scheme + ".proxyPort"),
                                                scheme.equals("http") ? "80" : "443")
                                : null,
                        StringUtils.hasText(socks)
                                ? "socks5://" + socks + ":"
                                        + requireNonNullElse(environment.apply("socksProxyPort"), "1080")
                                : null,
                        environment.apply(scheme + "_proxy"),
                        environment.apply(scheme.toUpperCase(Locale.ROOT) + "_PROXY"),
                        environment.apply("all_proxy"),
                        environment.apply("ALL_PROXY"))
                .filter(StringUtils::hasText)
                .findFirst()
                .map(url -> ProxyServer.parse(url, settings.username(), settings.password()))
                .orElse(null);
    }

    @Nullable
    ProxyServer select(Origin target) {
        ProxyServer proxy = target.isSecure() ? https : http;
        return proxy == null || direct.stream().anyMatch(rule -> rule.test(target)) ? null : proxy;
    }

    /** An entry is a domain with its subdomains, a pattern with stars, an address or a CIDR range, with any port. */
    private static Predicate<Origin> rule(String text) {
        String entry = text.toLowerCase(Locale.ROOT);
        Matcher withPort = Pattern.compile("(\\[.*]|[^:]*):(\\d{1,5})").matcher(entry);
        if (withPort.matches()) {
            int port = Integer.parseInt(withPort.group(2));
            return rule(withPort.group(1)).and(target -> target.port() == port);
        }
        String host = entry.replaceAll("[\\[\\]]|\\.$", "");
        if (host.contains("/") || Lookups.isLiteral(host)) {
            InetAddressFilter range = InetAddressFilter.of(host);
            return target -> Lookups.isLiteral(target.host())
                    && range.matches(new InetSocketAddress(target.host(), 0).getAddress());
        }
        String domain = host.replaceFirst("^\\*?\\.", "");
        String[] patterns = {domain, "*." + domain};
        return target -> PatternMatchUtils.simpleMatch(patterns, StringUtils.trimTrailingCharacter(target.host(), '.'));
    }
}

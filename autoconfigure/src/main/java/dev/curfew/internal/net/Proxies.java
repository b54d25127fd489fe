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

    /** What the JDK keeps from its proxies, unless {@code http.nonProxyHosts} is set and empty. */
    private static final String LOOPBACK = "localhost|127.0.0.0/8|::1|0.0.0.0|::";

    private final Choice http;
    private final Choice https;

    /** One scheme's proxy, and the origins that go around it. */
    private record Choice(@Nullable ProxyServer proxy, List<Predicate<Origin>> direct) {}

    private Proxies(Choice http, Choice https) {
        this.http = http;
        this.https = https;
    }

    /**
     * Reads the settings.
     *
     * @param environment gives system properties and environment variables
     */
    public static Proxies of(ProxySettings settings, Function<String, @Nullable String> environment) {
        if (settings.url() != null || !settings.useEnvironment()) {
            Choice both = choice(settings.url(), settings, List.of());
            return new Proxies(both, both);
        }
        return new Proxies(
                fromEnvironment("http", settings, environment), fromEnvironment("https", settings, environment));
    }

    private static Choice fromEnvironment(
            String scheme, ProxySettings settings, Function<String, @Nullable String> environment) {
        List<String> noProxy = new ArrayList<>();
        Stream.of("http.nonProxyHosts", "no_proxy", "NO_PROXY")
                .map(environment)
                .filter(Objects::nonNull)
                .forEach(noProxy::add);
        String url = ofTheJvm(scheme, environment);
        if (url == null) {
            url = Stream.of(scheme + "_proxy", scheme.toUpperCase(Locale.ROOT) + "_PROXY", "all_proxy", "ALL_PROXY")
                    .map(environment)
                    .filter(StringUtils::hasText)
                    .findFirst()
                    .orElse(null);
        } else if (!"".equals(environment.apply("http.nonProxyHosts"))) {
            noProxy.add(LOOPBACK);
        }
        return choice(url, settings, noProxy);
    }

    private static @Nullable String ofTheJvm(String scheme, Function<String, @Nullable String> environment) {
        String host = environment.apply(scheme + ".proxyHost");
        if (StringUtils.hasText(host)) {
            String port = environment.apply(scheme + ".proxyPort");
            return host + ":" + requireNonNullElse(port, Origin.defaultPort(scheme));
        }
        String socks = environment.apply("socksProxyHost");
        return StringUtils.hasText(socks)
                ? "socks5://" + socks + ":" + requireNonNullElse(environment.apply("socksProxyPort"), "1080")
                : null;
    }

    private static Choice choice(@Nullable String url, ProxySettings settings, List<String> moreNoProxy) {
        return new Choice(
                url == null ? null : ProxyServer.parse(url, settings.username(), settings.password()),
                Stream.concat(settings.noProxy().stream(), moreNoProxy.stream())
                        .flatMap(list -> Arrays.stream(list.split("[,|\\s]+")))
                        .filter(entry -> !entry.isEmpty())
                        .map(Proxies::rule)
                        .toList());
    }

    @Nullable
    ProxyServer select(Origin target) {
        Choice choice = target.isSecure() ? https : http;
        return choice.proxy() == null || choice.direct().stream().anyMatch(rule -> rule.test(target))
                ? null
                : choice.proxy();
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
                    && range.matches(new InetSocketAddress(target.withoutZone().host(), 0).getAddress());
        }
        String domain = host.replaceFirst("^\\*?\\.", "");
        // A pattern covers subdomains only if it says so, or 10.* would match 172.16.10.1.
        boolean subdomains = !domain.contains("*") || !domain.equals(host);
        String[] patterns = subdomains ? new String[] {domain, "*." + domain} : new String[] {domain};
        return target -> PatternMatchUtils.simpleMatch(patterns, StringUtils.trimTrailingCharacter(target.host(), '.'));
    }
}

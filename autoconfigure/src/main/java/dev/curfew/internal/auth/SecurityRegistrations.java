package dev.curfew.internal.auth;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.curfew.internal.host.Application;
import dev.curfew.internal.settings.AuthSettings;
import dev.curfew.internal.settings.Checks;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.springframework.security.oauth2.client.registration.ClientRegistration;
import org.springframework.security.oauth2.client.registration.ClientRegistrationRepository;
import org.springframework.security.oauth2.client.registration.ReactiveClientRegistrationRepository;
import org.springframework.security.oauth2.core.AuthorizationGrantType;
import org.springframework.security.oauth2.core.ClientAuthenticationMethod;
import org.springframework.util.StringUtils;

/** Takes OAuth2 settings from a Spring Security client registration. */
public final class SecurityRegistrations {

    private static final List<ClientAuthenticationMethod> WITH_SECRET =
            List.of(ClientAuthenticationMethod.CLIENT_SECRET_BASIC, ClientAuthenticationMethod.CLIENT_SECRET_POST);

    /** These send the id alone. Under RFC 8705 the proof is the certificate of the client's own TLS settings. */
    private static final List<ClientAuthenticationMethod> WITHOUT_SECRET = List.of(
            ClientAuthenticationMethod.NONE,
            ClientAuthenticationMethod.TLS_CLIENT_AUTH,
            ClientAuthenticationMethod.SELF_SIGNED_TLS_CLIENT_AUTH);

    private static final Pattern PLACEHOLDER = Pattern.compile("\\$\\{[\\w.-]+}");

    private SecurityRegistrations() {}

    /**
     * Fills in what the settings leave out.
     *
     * @throws IllegalArgumentException if there is no such registration, or Curfew cannot use it
     */
    public static AuthSettings.OAuth2 resolve(AuthSettings.OAuth2 own, Application application) {
        ClientRegistration found = find(requireNonNull(own.registration()), application);
        ClientAuthenticationMethod method = found.getClientAuthenticationMethod();
        checkMethod(method);
        if (own.refreshToken() == null && !own.params().containsKey("grant_type")) {
            checkGrant(found.getAuthorizationGrantType());
        }
        return new AuthSettings.OAuth2(
                own.tokenUrl() != null || own.issuerUri() != null ? own.tokenUrl() : tokenUrl(found),
                own.issuerUri(),
                null,
                own.clientId() != null ? own.clientId() : resolved("client-id", found.getClientId()),
                own.clientSecret() != null || WITHOUT_SECRET.contains(method) ? own.clientSecret() : secret(found),
                method.equals(ClientAuthenticationMethod.CLIENT_SECRET_POST)
                        ? AuthSettings.ClientAuthentication.FORM
                        : own.clientAuthentication(),
                own.scopes().isEmpty() ? scopes(found) : own.scopes(),
                own.params(),
                own.refreshToken());
    }

    private static void checkMethod(ClientAuthenticationMethod method) {
        if (!WITH_SECRET.contains(method) && !WITHOUT_SECRET.contains(method)) {
            throw new IllegalArgumentException("the registration authenticates with " + method.getValue()
                    + ", and Curfew does only "
                    + Stream.concat(WITH_SECRET.stream(), WITHOUT_SECRET.stream())
                            .map(ClientAuthenticationMethod::getValue)
                            .toList()
                    + ". Name one of those, or use a TokenSource bean.");
        }
    }

    private static void checkGrant(AuthorizationGrantType grant) {
        if (!AuthorizationGrantType.CLIENT_CREDENTIALS.equals(grant)) {
            throw new IllegalArgumentException("the registration's grant is " + grant.getValue()
                    + ", not client_credentials, and there is no auth.oauth2.refresh-token or"
                    + " auth.oauth2.params.grant_type. A client has one identity, not one for each user.");
        }
    }

    private static String tokenUrl(ClientRegistration found) {
        String url;
        try {
            url = found.getProviderDetails().getTokenUri();
        } catch (IllegalArgumentException e) {
            url = null; // how the getter says that there is none
        }
        if (!StringUtils.hasText(url)) {
            throw new IllegalArgumentException(
                    "the registration has no token-uri. Give its provider one, or set auth.oauth2.token-url.");
        }
        List<String> faults = Checks.urlFaults(resolved("token-uri", url), Set.of("http", "https"));
        if (!faults.isEmpty()) {
            throw new IllegalArgumentException("the registration's token-uri is unusable: " + faults.getFirst());
        }
        return url;
    }

    /** An empty secret is sent, as Spring Security sends it: some servers want the Basic header regardless. */
    private static String secret(ClientRegistration found) {
        String secret = requireNonNullElse(found.getClientSecret(), "");
        // A real secret may hold what looks like a placeholder, and no part of it may be shown.
        return PLACEHOLDER.matcher(secret).matches() ? resolved("client-secret", secret) : secret;
    }

    private static List<String> scopes(ClientRegistration found) {
        return requireNonNullElse(found.getScopes(), Set.<String>of()).stream()
                .map(scope -> resolved("scope", scope))
                .toList();
    }

    /** Boot binds a placeholder that has no value as plain text. */
    private static String resolved(String key, String value) {
        Matcher placeholder = PLACEHOLDER.matcher(value);
        if (placeholder.find()) {
            throw new IllegalArgumentException("the registration's " + key + " has the placeholder "
                    + placeholder.group() + ", which has no value. Set it, or give it a default.");
        }
        return value;
    }

    private static ClientRegistration find(String id, Application application) {
        return application
                .find(ClientRegistrationRepository.class)
                .map(repository -> repository.findByRegistrationId(id))
                // Boot's reactive repository can be listed, which needs no blocking.
                .or(() ->
                        application
                                .find(ReactiveClientRegistrationRepository.class)
                                .filter(Iterable.class::isInstance)
                                .stream()
                                .flatMap(repository ->
                                        StreamSupport.stream(((Iterable<?>) repository).spliterator(), false))
                                .map(ClientRegistration.class::cast)
                                .filter(each -> each.getRegistrationId().equals(id))
                                .findFirst())
                .orElseThrow(() -> new IllegalArgumentException("Spring Security has no client registration '" + id
                        + "'. Declare it under spring.security.oauth2.client.registration."));
    }
}

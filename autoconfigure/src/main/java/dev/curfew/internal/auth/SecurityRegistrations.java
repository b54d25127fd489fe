package dev.curfew.internal.auth;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.curfew.internal.host.Application;
import dev.curfew.internal.settings.AuthSettings;
import java.util.List;
import java.util.Set;
import java.util.stream.StreamSupport;
import org.springframework.security.oauth2.client.registration.ClientRegistration;
import org.springframework.security.oauth2.client.registration.ClientRegistrationRepository;
import org.springframework.security.oauth2.client.registration.ReactiveClientRegistrationRepository;
import org.springframework.security.oauth2.core.AuthorizationGrantType;
import org.springframework.security.oauth2.core.ClientAuthenticationMethod;
import org.springframework.util.StringUtils;

/** Takes OAuth2 settings from a Spring Security client registration. */
public final class SecurityRegistrations {

    private SecurityRegistrations() {}

    /**
     * Fills in what the settings leave out.
     *
     * @throws IllegalArgumentException if there is no such registration, or Curfew cannot use it
     */
    public static AuthSettings.OAuth2 resolve(AuthSettings.OAuth2 own, Application application) {
        ClientRegistration found = find(requireNonNull(own.registration()), application);
        ClientAuthenticationMethod method = found.getClientAuthenticationMethod();
        if (!Set.of(
                        ClientAuthenticationMethod.CLIENT_SECRET_BASIC,
                        ClientAuthenticationMethod.CLIENT_SECRET_POST,
                        ClientAuthenticationMethod.NONE)
                .contains(method)) {
            throw new IllegalArgumentException("the registration authenticates with " + method.getValue()
                    + ", which Curfew does not do. Use a TokenSource bean.");
        }
        if (!AuthorizationGrantType.CLIENT_CREDENTIALS.equals(found.getAuthorizationGrantType())
                && own.refreshToken() == null) {
            throw new IllegalArgumentException(
                    "the registration's grant is not client_credentials, and there is no auth.oauth2.refresh-token. A client has one identity, not one for each user.");
        }
        String secret = own.clientSecret() != null ? own.clientSecret() : found.getClientSecret();
        return new AuthSettings.OAuth2(
                own.tokenUrl() != null
                        ? own.tokenUrl()
                        : found.getProviderDetails().getTokenUri(),
                null,
                null,
                requireNonNullElse(own.clientId(), found.getClientId()),
                StringUtils.hasLength(secret) ? secret : null,
                method.equals(ClientAuthenticationMethod.CLIENT_SECRET_POST)
                        ? AuthSettings.ClientAuthentication.FORM
                        : own.clientAuthentication(),
                own.scopes().isEmpty() ? List.copyOf(requireNonNullElse(found.getScopes(), Set.of())) : own.scopes(),
                own.params(),
                own.refreshToken());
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

// Stands in for the SDK's chain of credential providers. Lambda gives a role's credentials in the
// environment, which is the chain's first link. Its other links would split the SDK into many files.
export { fromEnv as defaultProvider } from '@aws-sdk/credential-provider-env';

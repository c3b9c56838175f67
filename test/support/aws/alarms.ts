/** What the functions have published, in order, for the metrics that an alarm watches. */
export function watchedBy(account, name) {
  const alarm = account.stack.all('AWS::CloudWatch::Alarm').find(({ id }) => id.includes(name));
  const metrics = alarm.Metrics?.flatMap(({ MetricStat }) => MetricStat?.Metric ?? []) ?? [alarm];
  return account.lambda.logs.flatMap((line) => {
    const [published] = line._aws?.CloudWatchMetrics ?? [];
    return metrics
      .filter(
        ({ Namespace, MetricName, Dimensions }) =>
          published?.Namespace === Namespace &&
          published.Metrics.some(({ Name }) => Name === MetricName) &&
          `${published.Dimensions}` === `${Dimensions.map(({ Name }) => Name)}` &&
          Dimensions.every(({ Name, Value }) => line[Name] === Value),
      )
      .map(({ MetricName }) => line[MetricName]);
  });
}

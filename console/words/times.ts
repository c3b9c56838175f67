// Dates and times, in the reader's own time zone.

const format = (options: Intl.DateTimeFormatOptions) => {
  const formatter = new Intl.DateTimeFormat('en-GB', options);
  return (timestamp: string): string => formatter.format(new Date(timestamp));
};

const DAY = { day: 'numeric', month: 'short', year: 'numeric' } as const;
const dayThisYear = format({ ...DAY, year: undefined });

export const dayText: (timestamp: string) => string = format(DAY);

export const momentText: (timestamp: string) => string = format({
  ...DAY,
  hour: '2-digit',
  minute: '2-digit',
  timeZoneName: 'short',
});

export function shortDayText(timestamp: string): string {
  const isThisYear = new Date(timestamp).getFullYear() === new Date().getFullYear();
  return isThisYear ? dayThisYear(timestamp) : dayText(timestamp);
}

export function withLocalTimes(text: string): string {
  return text.replace(/\d{4}-\d\d-\d\dT[\d:.]+Z/g, (time) =>
    Number.isNaN(Date.parse(time)) ? time : momentText(time),
  );
}

/** As a date field holds it. */
export function isoDay(date: Date, daysLater = 0): string {
  const day = Date.UTC(date.getFullYear(), date.getMonth(), date.getDate() + daysLater);
  return new Date(day).toISOString().slice(0, 10);
}

export function startOfDay(day: string, daysLater = 0): Date {
  const date = new Date(`${day}T00:00`);
  date.setDate(date.getDate() + daysLater);
  return date;
}

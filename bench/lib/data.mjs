// The deterministic test data, and the service that every contender exposes.
export const HOST = '127.0.0.1';
export const STATUSES = ['Pending', 'Shipped', 'Delivered', 'Cancelled'];
const CUSTOMERS = [
  'Acme Trading Ltd',
  'Müller & Söhne GmbH',
  'Northwind Traders',
  `O'Brien <"Tools">`,
  'Contoso Retail',
  '株式会社サクラ',
  'Fabrikam Inc',
  'Café Zoë 🚚',
  'Globex Corporation',
  'Initech Supplies',
];

export const makeOrders = (count = 100) =>
  Array.from({ length: count }, (_, i) => {
    const lines = [0, 1, 2].map((j) => ({
      sku: `SKU-${10000 + i * 37 + j}`,
      quantity: 1 + ((i + j) % 9),
      price: (199 + ((i * 731 + j * 977) % 20000)) / 100,
    }));
    return {
      id: 1000 + i,
      customer: `${CUSTOMERS[i % CUSTOMERS.length]} #${i}`,
      placed: new Date(Date.UTC(2024, 0, 1) + i * 86_461_123),
      total: Math.round(lines.reduce((sum, l) => sum + l.quantity * l.price, 0) * 100) / 100,
      paid: i % 3 !== 0,
      status: STATUSES[i % STATUSES.length],
      lines,
    };
  });

// Strict on types too: numbers are numbers, `placed` is a Date, `status` is the enum's name.
export const sameOrder = (a, b) =>
  a.id === b.id &&
  a.customer === b.customer &&
  a.total === b.total &&
  a.paid === b.paid &&
  a.status === b.status &&
  a.placed instanceof Date &&
  a.placed.getTime() === b.placed.getTime() &&
  a.lines.length === b.lines.length &&
  a.lines.every(
    (l, i) => l.sku === b.lines[i].sku && l.quantity === b.lines[i].quantity && l.price === b.lines[i].price,
  );

// Every server hands these the same plain objects that the client was given.
export const service = { pow: (x, y) => x ** y, echoOrders: (orders) => orders };

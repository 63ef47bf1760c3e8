import { Tickets } from './tickets.js';

export default {
  model: 'counter',
  create: () => new SharedArrayBuffer(4),
  attach(buffer) {
    const tickets = new Tickets(buffer);
    return { fetchAdd: (count) => tickets.reserve(count) };
  },
};

export { quote } from '../common/text.js';
